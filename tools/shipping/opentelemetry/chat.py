"""A chat of two questions through OpenAI's client. It knows nothing of Assay."""

import sys
from importlib import import_module

from openai import OpenAI
from opentelemetry import trace
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

encoding, instrumentation, user, model = sys.argv[1:]

exporter = import_module(f"opentelemetry.exporter.otlp.{encoding}.http.trace_exporter")
provider = TracerProvider()
# Twice, so that every span is sent again, as after an answer that was lost.
for _ in range(2):
    provider.add_span_processor(BatchSpanProcessor(exporter.OTLPSpanExporter()))
trace.set_tracer_provider(provider)
import_module(instrumentation).OpenAIInstrumentor().instrument()

client = OpenAI()
person = {"user.id": user, "session.id": f"chat of {user}"}
tools = [{"type": "function", "function": {"name": "pantry"}}]
messages = [{"role": "system", "content": "You help with cooking."}]


def complete():
    answer = client.chat.completions.create(model=model, messages=messages, tools=tools)
    messages.append(answer.choices[0].message.to_dict())
    return answer.choices[0].message


for question in ["What is in my pantry?", "How long do I boil it?"]:
    with trace.get_tracer("shop").start_as_current_span("POST /chat", attributes=person):
        messages.append({"role": "user", "content": question})
        while calls := complete().tool_calls:
            messages.append({"role": "tool", "tool_call_id": calls[0].id, "content": '["rice"]'})

provider.shutdown()
