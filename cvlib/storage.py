"""Save notebooks so that they reopen with pictures in place of dead widgets.

A widget lives in the kernel. A saved notebook holds only a reference to it, its *view*, and
once that kernel is gone JupyterLab shows the view as "model not found". The course's widgets
display a still picture beside the view, which JupyterLab shows when the view is absent.

This module is a Jupyter server extension that takes those views out of each notebook as it is
saved. The open notebook is not touched, so its widgets stay live. The file
``jupyter/jupyter_server_config.d/constrained-voters.json`` switches the extension on.
"""

from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
STILL = "image/png"


def strip_widget_views(notebook: dict[str, Any]) -> int:
    """Remove, in place, every widget view that has a still picture beside it.

    A view with no still is a reader's own widget and is kept. The widget state in the
    notebook's metadata is dropped unless such a view needs it.

    Parameters
    ----------
    notebook : dict
        A notebook in nbformat 4.

    Returns
    -------
    int
        The number of views that were kept.
    """
    kept = 0
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if STILL in data:
                data.pop(WIDGET_VIEW, None)
            elif WIDGET_VIEW in data:
                kept += 1
    if not kept:
        notebook.get("metadata", {}).pop("widgets", None)
    return kept


def pre_save_hook(model: dict[str, Any], **_: Any) -> None:
    """Strip the widget views from a notebook that Jupyter is about to save.

    Parameters
    ----------
    model : dict
        Jupyter's contents model. Anything but a notebook is left as it is.
    """
    if model.get("type") == "notebook" and isinstance(model.get("content"), dict):
        strip_widget_views(model["content"])


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    # Registering adds to a hook of the reader's own, where the config option would replace it.
    # It waits until all extensions have loaded, because Jupytext swaps the contents manager.
    server.io_loop.add_callback(
        lambda: server.contents_manager.register_pre_save_hook(pre_save_hook)
    )
