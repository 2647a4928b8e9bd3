"""The models. Each says where its lattice scores come from and how they are learned."""
