"""Work on a Dask cluster. Only `connection.connected` and what runs under it need Dask."""
