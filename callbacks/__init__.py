"""What the page does: thin glue from events to the engine, and the HTTP routes.

The browser writes a request to a store (poll.js), and one callback answers each store.
"""
