from io import StringIO

import yaml
from django.core.management import call_command
from django.test import Client
from drf_spectacular.drainage import GENERATOR_STATS


def test_the_description_is_valid_openapi_and_is_made_without_warnings():
    GENERATOR_STATS.reset()
    output = StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=output)
    assert "/api/v1/projects/" in output.getvalue()


def test_anyone_may_read_the_description_and_every_operation_has_the_error_shape():
    document = Client().get("/api/v1/schema/?format=json").json()
    assert (
        yaml.load(Client().get("/api/v1/schema/").text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        == document
    )
    operations = [operation for path in document["paths"].values() for operation in path.values()]
    assert len(operations) > 70
    for operation in operations:
        assert operation["responses"]["4XX"]["content"]["application/json"]["schema"]["$ref"].endswith(
            "/Error"
        )
        assert {"token": []} in operation["security"]
