"""The operations under /api/. The server, its OpenAPI document and `ctl` are made from them."""

from pegboard.http.api import control, faults, market, orders, results, sessions, stories

ROUTES = [
    route
    for part in (market, orders, stories, results, sessions, control, faults)
    for route in part.routes.all
]
