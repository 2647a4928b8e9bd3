"""Show what a trained pipeline makes of a sentence."""

import spacy
import typer

SENTENCE = "Maria Okafor moved to Lisbon last spring and now works for Acme Bank."


def demo(pipeline: str, text: str = SENTENCE) -> None:
    """Print the tags and entities that PIPELINE finds in a text."""
    doc = spacy.load(pipeline)(text)
    print(f"\n{text}\n")
    print(" ".join(f"{token.text}/{token.tag_}" for token in doc))
    for entity in doc.ents:
        print(f"{entity.label_}: {entity.text}")


if __name__ == "__main__":
    typer.run(demo)
