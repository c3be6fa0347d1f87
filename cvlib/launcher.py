"""The ``constrained-voters`` command: copy the course to a folder and open it in JupyterLab."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

PACKAGE = Path(__file__).resolve().parent
FIRST_CHAPTER = "00_start_here.ipynb"
DEFAULT_FOLDER = "constrained-voters-course"


def course_notebooks() -> list[Path]:
    """Find the chapters that came with this installation.

    Returns
    -------
    list of Path
        The notebooks, in reading order.

    Raises
    ------
    FileNotFoundError
        If the installation has no notebooks.
    """
    # A wheel carries them inside the package; a clone has them beside it.
    for folder in (PACKAGE / "notebooks", PACKAGE.parent / "notebooks"):
        if (folder / FIRST_CHAPTER).is_file():
            return sorted(folder.glob("[0-9][0-9]_*.ipynb"))
    raise FileNotFoundError("This installation has no notebooks. Install the course again.")


def copy_course(notebooks: Sequence[Path], folder: Path) -> list[str]:
    """Copy notebooks into a folder, never replacing anything that is there.

    Parameters
    ----------
    notebooks : sequence of Path
        The files to copy.
    folder : Path
        The destination, which is made if need be.

    Returns
    -------
    list of str
        The names that were there already, and were kept.
    """
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for notebook in notebooks:
        target = folder / notebook.name
        if os.path.lexists(target):
            kept.append(notebook.name)
            continue
        file = target.open("xb")
        try:
            with file:
                file.write(notebook.read_bytes())
        except BaseException:
            # Half a copy would pass for the reader's own work next time, and be kept for good.
            target.unlink()
            raise
    return kept


def use_own_jupyter_files() -> None:
    """Put the course's kernel and server settings first on Jupyter's search paths.

    A ``python3`` kernel that another installation registered would otherwise win, and it
    cannot import ``cvlib``. Jupyter reads the word ``python`` in the course's kernel as the
    Python that it is itself running in, whatever is on PATH.
    """
    for name in ("JUPYTER_PATH", "JUPYTER_CONFIG_PATH"):
        folders = [str(PACKAGE / "jupyter"), os.environ.get(name)]
        os.environ[name] = os.pathsep.join(filter(None, folders))


def open_lab(notebook: str, options: Sequence[str]) -> None:
    """Run JupyterLab in the current folder until it is stopped.

    Parameters
    ----------
    notebook : str
        The notebook to show first, relative to the current folder, with forward slashes.
    options : sequence of str
        Command-line options for JupyterLab.
    """
    use_own_jupyter_files()
    from jupyterlab.labapp import LabApp  # slow to import, and --copy-only does without it

    # Jupyter refuses a setting that is given twice, so ours yield to the reader's.
    given = {option.partition("=")[0] for option in options}
    defaults = []
    if not given & {"--LabApp.default_url", "--ServerApp.default_url"}:
        defaults.append(f"--LabApp.default_url=/lab/tree/{quote(notebook)}")
    if not given & {"--notebook-dir", "--ServerApp.root_dir"}:
        # Said outright, or a root folder in the reader's Jupyter settings would hide the course.
        defaults.append(f"--ServerApp.root_dir={Path.cwd()}")
    LabApp.launch_instance([*defaults, *options])


def _parse(arguments: Sequence[str]) -> tuple[argparse.Namespace, list[str]]:
    """Split the command line into our own arguments and JupyterLab's."""
    parser = argparse.ArgumentParser(
        prog="constrained-voters",
        usage="%(prog)s [FOLDER] [--copy-only] [JupyterLab options]",
        description="Copy the Constrained Voters course to a folder and open it in JupyterLab. "
        "A file that is already there is never replaced.",
        epilog="Other options, such as --no-browser or --port=8890, go to JupyterLab. "
        "Give FOLDER before them.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "folder",
        metavar="FOLDER",
        nargs="?",
        default=DEFAULT_FOLDER,
        help="where your copy lives (default: %(default)s)",
    )
    parser.add_argument("--copy-only", action="store_true", help="stop after the copy")
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {version('constrained-voters')}"
    )

    # FOLDER ends at JupyterLab's first option, or the 8890 of "--port 8890" would become one.
    flags = {"-h", "--help", "--version", "--copy-only"}
    ours: list[str] = []
    options: list[str] = []
    for argument in arguments:
        is_ours = argument in flags or not (options or argument.startswith("-"))
        (ours if is_ours else options).append(argument)
    parsed = parser.parse_args(ours)
    if parsed.copy_only and options:
        parser.error(f"--copy-only does not start JupyterLab, so leave out: {' '.join(options)}")
    return parsed, options


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the ``constrained-voters`` command.

    Parameters
    ----------
    arguments : sequence of str, optional
        The command line without the program's name. The default is ``sys.argv[1:]``.
    """
    parsed, options = _parse(sys.argv[1:] if arguments is None else arguments)
    folder = Path(os.path.abspath(os.path.expanduser(parsed.folder)))
    try:
        notebooks = course_notebooks()
    except FileNotFoundError as error:
        sys.exit(str(error))
    try:
        kept = copy_course(notebooks, folder)
    except OSError as error:
        reason = "it is a file, not a folder" if os.path.isfile(folder) else error.strerror
        sys.exit(
            f"Cannot write to {folder}: {reason}.\n"
            "Name a folder that you can write to: constrained-voters FOLDER"
        )

    print(f"Copied {len(notebooks) - len(kept)} of {len(notebooks)} notebooks to {folder}")
    if kept:
        print("Kept these, which were there already:", *kept, sep="\n  ")
        print("For a fresh copy of one, rename yours and run this command again.")
    if not parsed.copy_only:
        sys.stdout.flush()
        os.chdir(folder)
        open_lab(FIRST_CHAPTER, options)


if __name__ == "__main__":
    main()
