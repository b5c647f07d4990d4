"""What the page does: thin glue from events to the engine, and the HTTP routes.

The browser writes a request to a store (poll.js), and one callback answers each store.
"""

from dash import ClientsideFunction, Dash, Input
from flask_caching import Cache

from callbacks import actions, files, polling
from mlmc_engine.jobs.service import Service


def register(app: Dash, service: Service, cache: Cache) -> None:
    polling.register(app, service, cache)
    actions.register(app, service)
    files.register(app, service)
    app.clientside_callback(ClientsideFunction("mlmc", "start"), Input("page", "id"))
    for function, store in (("receive", "poll-reply"), ("conclude", "outcome")):
        app.clientside_callback(
            ClientsideFunction("mlmc", function), Input(store, "data"), prevent_initial_call=True
        )
