"""Calls Castile's services with zeep and prints a report. Arguments: the base URL and the SOAP version."""
import json
import sys
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

from lxml import etree
from zeep import Client, xsd
from zeep.exceptions import Fault
from zeep.helpers import serialize_object

base, version = sys.argv[1:]


def connect(name):
    client = Client(f"{base}/{name}?wsdl")
    (service,) = client.wsdl.services.values()
    return client, client.bind(service.name, list(service.ports)[version == "1.2"])


def plain(value):
    value = serialize_object(value)
    if isinstance(value, dict):
        return {key: plain(child) for key, child in value.items() if child is not None}
    if isinstance(value, list):
        return [plain(child) for child in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, Decimal):
        return format(value, "f")
    return json.dumps(value) if isinstance(value, bool) else str(value)


def fault_of(client, call):
    try:
        return call()
    except Fault as fault:
        entry = None if fault.detail is None else fault.detail[0]
        detail = None if entry is None else client.get_element(entry.tag).parse(entry, client.wsdl.types)
        return {"code": fault.code.split(":")[-1], "reason": fault.message, "detail": detail}


def typed(operation, **parameters):
    """zeep unwraps a result that has one field, and so loses its type: this reads the reply's element whole."""
    with client.settings(raw_response=True):
        reply = etree.fromstring(showcase[operation](**parameters).content).find("{*}Body")[0]
    value = client.get_element(reply.tag).parse(reply, client.wsdl.types)[f"{operation}Return"]
    return {"type": type(value).__name__, **serialize_object(value)}


client, showcase = connect("Showcase")
types = client.type_factory("http://Showcase")
values = {
    "highest": 2**63 - 1,
    "lowest": -(2**63),
    "count": -(2**31),
    "ratio": 0.1,
    "price": Decimal("12345678901234567890.00000001"),
    "flag": True,
    "text": ' <a> & "é" 😀\n',
    "at": datetime(2024, 2, 29, 23, 59, 58, tzinfo=timezone(timedelta(hours=5, minutes=30))),
    "day": date(2024, 2, 29),
    "bytes": b"\x00\xff\x10",
    "colour": "green",
    "size": "extra large",
}


def headers():
    reply = showcase.greet(_soapheaders={"Caller": {"name": "Ada"}})
    return [reply.body.greetReturn, reply.header.Served.name]


def one_way():
    showcase.announce("closing")
    return showcase.takeNotices()


def reserve(style, amount):
    client, stock = connect(style)
    item = {"sku": "A-1", "count": 2**53 + 3, "price": Decimal("19.90")}

    def call():
        reply = stock.reserve(item=item, amount=amount, note="soon", _soapheaders={"Session": {"token": "t"}})
        return {**serialize_object(reply.body), "token": reply.header.Session.token}

    return fault_of(client, call)


scenarios = {
    "values sent": lambda: showcase.showValues(values),
    "values received": lambda: showcase.echoValues(values),
    "arrays": lambda: [showcase.doubled(numbers) for numbers in ([], [1], [1, 2, 3])],
    "nested arrays": lambda: [row["item"] if row else [] for row in showcase.rows(3)],
    "nil sent": lambda: [showcase.showContact({"name": "x", "phone": phone}) for phone in (xsd.Nil, xsd.SkipValue, "")],
    "nil received": lambda: showcase.contacts(),
    "inheritance": lambda: [typed("train", animal=animal) for animal in (types.Animal("Tom"), types.Dog("Rex", 2))],
    "union": lambda: [typed("otherWay", payment=way) for way in (types.Card("42"), types.Transfer("DE43"))],
    "generic": lambda: showcase.firstPage(["a", "b", "c"]),
    "recursion": lambda: showcase.mirror(
        {"label": "root", "branches": [{"label": "a", "branches": [{"label": "leaf"}]}, {"label": "b"}]}
    ),
    "holders": lambda: showcase.swap("L", 2, "R", 5),
    "headers": headers,
    "one-way": one_way,
    "declared fault": lambda: fault_of(client, lambda: showcase.withdraw("main", Decimal("0.10"))),
    "undeclared exception": lambda: fault_of(client, showcase.crash),
    "invalid request": lambda: fault_of(client, lambda: showcase.showContact({"name": "far too long a name"})),
    "anonymous types": lambda: {
        "entry": connect("Weather")[1].getTemperature({"area": [{"state": "Ohio"}, {"state": "Texas"}]})
    },
}
for style in ("Wrapped", "Bare", "Multipart", "Rpc"):
    scenarios[style] = lambda style=style: reserve(style, 2)
    scenarios[f"{style} fault"] = lambda style=style: reserve(style, 2**63 - 1)

report = {}
for name, scenario in scenarios.items():
    try:
        report[name] = plain(scenario())
    except Exception as error:
        report[name] = {"error": repr(error)}
print(json.dumps(report))
