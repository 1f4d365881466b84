"""Sends a CloudEvent in each way that the SDK for Python has. Each is about a user named for its way."""

import sys
from urllib.request import Request, urlopen

from cloudevents.core.bindings import http, kafka
from cloudevents.core.formats.json import JSONFormat
from cloudevents.core.v1.event import CloudEvent
from cloudevents.v1 import conversion as old_http
from cloudevents.v1 import kafka as old_kafka
from cloudevents.v1.http import CloudEvent as OldCloudEvent
from confluent_kafka import Producer

url, token, brokers, topic = sys.argv[1:]
producer = Producer({"bootstrap.servers": brokers})


def event(way, kind=CloudEvent, **more):
    attributes = {"type": "paid", "source": "/shop", "subject": f"user/python {way} €", **more}
    return kind(attributes, {"total": 19.5, "tip": float("nan")})


def post(headers, body):
    urlopen(Request(url, body, {**headers, "Authorization": f"Bearer {token}"}))


def produce(message):
    headers = {**message.headers, "tenant_id": "shop"}
    producer.produce(topic, message.value, message.key, headers=headers)


for mode in ("binary", "structured"):
    message = getattr(http, f"to_{mode}_event")(event(f"http {mode}"))
    post(message.headers, message.body)
    produce(getattr(kafka, f"to_{mode}_event")(event(f"kafka {mode}")))

    headers, body = getattr(old_http, f"to_{mode}")(event(f"old http {mode}", OldCloudEvent))
    post({name: value.encode() for name, value in headers.items()}, body)
    old = event(f"old kafka {mode}", OldCloudEvent, datacontenttype="application/json")
    produce(getattr(old_kafka, f"to_{mode}")(old))

# The SDK writes no batch itself.
members = [JSONFormat().write(event(f"batch {number}")) for number in (1, 2)]
post({"Content-Type": "application/cloudevents-batch+json"}, b"[" + b",".join(members) + b"]")
sys.exit(producer.flush(30))
