"""The public checker scim2-tester, on a fresh workspace and with its default settings."""

import unittest

from httpx2 import Client
from instance import running_instance
from scim2_client.engines.httpx2 import SyncSCIMClient
from scim2_tester import Status, check_server


class ScimChecker(unittest.TestCase):
    def test_every_check_succeeds(self):
        with running_instance() as instance:
            headers = {"Authorization": f"Bearer {instance.cli('token', 'create')['token']}"}
            with Client(base_url=f"{instance.url}/api/identity/v1/scim", headers=headers, timeout=120) as http:
                results = check_server(SyncSCIMClient(http), seed=1)

        faults = [f"{result.id}: {result.reason}" for result in results if result.status != Status.SUCCESS]
        self.assertFalse(faults, "\n".join(faults))
        self.assertLessEqual({"User", "Group"}, {result.resource_type for result in results})
