"""Usage: from_python.py PACKAGE URL TOKEN

Sends a visit with the SDK for Python of "segment" or "rudderstack".
"""

import sys
from importlib import import_module
from math import inf, nan

package, url, token = sys.argv[1:]
analytics = import_module(f"{package}.analytics").Client(token, host=url)

analytics.track(anonymous_id="visitor", event="Rated 👍")
analytics.alias("visitor", "u")
analytics.identify("u", traits={"plan": "pro"}, anonymous_id="visitor")
properties = {"revenue": 19.5, "margin": nan, "highest": inf, "lowest": -inf}
analytics.track("u", "Order Completed", properties, anonymous_id="visitor")
analytics.shutdown()
