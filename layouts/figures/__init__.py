"""Plotly figures as plain dicts, which cost a fiftieth of what `go.Figure` does."""
