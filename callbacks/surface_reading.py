"""What the fluid's surface says of the sliders' state. The page asks at every move of a slider."""

from flask import Flask, Response, jsonify, request

from layouts.frame.surface import surface_reading
from layouts.state.surfaces import quick_surface
from mlmc_engine.jobs.service import Service
from mlmc_engine.parameters import ParameterError, Parameters


def register(server: Flask, service: Service) -> None:
    @server.get("/_surface")
    def read_surface() -> Response:
        """The query holds the form's values. It starts nothing."""
        _held = service.tables.named_in(request.args.get("table", ""))
        try:
            state = Parameters.from_mapping(request.args)
            data = service.equation(quick_surface(state).run_id)
        except ParameterError:  # the form says what is wrong
            return jsonify(None)
        return jsonify(surface_reading(state, data))
