"""The Dash application: the page, its callbacks, the API and the guards, put together."""

import mimetypes
from collections.abc import Sequence
from pathlib import Path

from dash import ClientsideFunction, Dash, Input

from callbacks import actions, api, caching, drafts, files, guards, polling, surface_reading
from callbacks.pacing import Pace
from layouts.frame import page
from mlmc_engine.jobs.service import Service

ASSETS = Path(__file__).resolve().parent.parent / "assets"


def create_app(
    service: Service, prefix: str = "", local_only: bool = True, frame_origins: Sequence[str] = ()
) -> Dash:
    """Routes lie at the root; waitress removes `prefix` from a path if the proxy has not."""
    app = Dash(
        __name__,
        title="Multilevel Monte Carlo for fluids",
        update_title=None,
        assets_folder=str(ASSETS),
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{prefix}/",
        assets_path_ignore=["^scripts$"],  # Dash would run each module as a plain script
    )
    _load_scripts(app)
    app.server.json.sort_keys = False
    app.layout = page.layout
    pace = Pace()
    polling.register(app, service, caching.make_cache(app.server), pace)
    actions.register(app, service, pace)
    drafts.register(app, service)
    files.register(app, service)
    _hand_replies_to_scripts(app)
    api.register(app.server, service)
    surface_reading.register(app.server, service)
    caching.compress(app)
    guards.protect(app, local_only, frame_origins)
    return app


def _load_scripts(app: Dash) -> None:
    """An import cannot carry a version in its address. The guards' `no-cache` has the browser ask
    whether each module has changed, so an upgrade never mixes old ones with new.
    """
    mimetypes.add_type("text/javascript", ".js")  # the Windows registry may say text/plain
    paths = sorted(path.relative_to(ASSETS).as_posix() for path in ASSETS.glob("scripts/**/*.js"))
    paths.remove("scripts/messages.js")  # only types, which the browser does not need
    app.index_string = page.index(
        app.get_asset_url("scripts/main.js"), map(app.get_asset_url, paths)
    )


def _hand_replies_to_scripts(app: Dash) -> None:
    app.clientside_callback(ClientsideFunction("mlmc", "start"), Input("page", "id"))
    for function, source in (
        ("receive", Input("poll-reply", "data")),
        ("applyDraft", Input("draft-reply", "data")),
        ("conclude", Input("outcome", "data")),
        ("openPoint", Input("left-plot", "clickData")),
    ):
        app.clientside_callback(
            ClientsideFunction("mlmc", function), source, prevent_initial_call=True
        )
