"""Usage: evaluate.py URL TOKEN CONTEXT KEY...

Prints, as JSON, what OpenFeature's Python provider makes of each flag.
"""

import json
import sys

from openfeature import api
from openfeature.contrib.provider.ofrep import OFREPProvider
from openfeature.evaluation_context import EvaluationContext

url, token, context, *keys = sys.argv[1:]
attributes = json.loads(context)
unit = EvaluationContext(attributes.pop("targetingKey"), attributes)
api.set_provider_and_wait(
    OFREPProvider(url, headers_factory=lambda: {"Authorization": f"Bearer {token}"})
)

flags = {}
for key in keys:
    details = api.get_client().get_object_details(key, {"fallback": True}, unit)
    flags[key] = {
        "value": details.value,
        "variant": details.variant,
        "reason": details.reason,
        "flagMetadata": dict(details.flag_metadata),
    }
    if details.error_code:
        flags[key].update(errorCode=details.error_code.value, errorMessage=details.error_message)
print(json.dumps(flags))
