"""The values of project.yml's `task`, and the sample files that go with them."""

from pathlib import Path

CONFIGS = Path("configs")
TOKEN_TASKS = ["entities", "tag", "pos"]
# Each has a sample of its own, in a folder of its name.
OTHER_TASKS = {
    "chunks": CONFIGS / "chunks.cfg",
    "segmentation": CONFIGS / "segmenter.cfg",
    "dialogue": CONFIGS / "dialogue.cfg",
    "roles": CONFIGS / "roles.cfg",
}


def check_task(task: str) -> None:
    names = [*TOKEN_TASKS, *OTHER_TASKS]
    if task and task not in names:
        raise SystemExit(f"{task}: no such task. Set --vars.task to one of: {', '.join(names)}.")


def corpus_file(task: str, split: str, path: Path) -> Path:
    """The task's own sample stands in for the main one."""
    if task in OTHER_TASKS and path == Path(f"corpus/{split}.conll"):
        [path] = Path("corpus/tasks", task).glob(f"{split}.*")
    return path
