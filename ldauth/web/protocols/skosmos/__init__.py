"""`/rest/v1/`: the REST API of Skosmos, in which each scheme is a vocabulary."""

from flask import Blueprint

from ldauth.web.protocols.skosmos import alphabet, browsing, data, mappings, searching, statistics

blueprint = Blueprint("skosmos", __name__, url_prefix="/rest/v1")
for _module in (alphabet, browsing, data, mappings, searching, statistics):
    blueprint.register_blueprint(_module.blueprint)
