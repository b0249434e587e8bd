"""Domo's Python client, unmodified and pointed at loopback."""

import unittest

import pandas
from instance import running_instance
from pandas.testing import assert_frame_equal
from pydomo import Domo

SHIPS = pandas.DataFrame(
    {
        "Ship": ['Ada, "the" first', "Bea\nII", "007"],
        "Tons": [40, 75, 10],
        "Fee": [1.5, None, 0.1],
        "Seen": pandas.to_datetime(["2031-04-09 08:15:00", None, "2031-12-31 23:59:59"]),
    }
)


def assert_same(exported: pandas.DataFrame, sent: pandas.DataFrame):
    # pydomo reads into pandas' nullable types.
    assert_frame_equal(exported, sent.convert_dtypes(), check_dtype=False)


class Pydomo(unittest.TestCase):
    def setUp(self):
        self.instance = self.enterContext(running_instance())
        client, host = self.instance.cli("client", "create"), self.instance.url.removeprefix("http://")
        self.domo = Domo(client["clientId"], client["clientSecret"], api_host=host, use_https=False)

    def test_a_dataset_is_created_updated_queried_and_exported(self):
        domo = self.domo
        ships = domo.ds_create(SHIPS, "Ships", "In port")
        assert_same(domo.ds_get(ships), SHIPS)
        self.assertEqual(self.instance.cli("data", "show", "Ships")["rows"][2], ["007", 10, 0.1, "2031-12-31T23:59:59Z"])

        changed = SHIPS.drop(columns="Seen").assign(Port=["Oslo", "Oslo", "Moss"], Tons=[1.5, 2, 3])
        domo.ds_update(ships, changed)
        assert_same(domo.ds_get(ships), changed)
        totals = domo.ds_query(ships, "SELECT Port, SUM(Tons) AS Tons FROM table GROUP BY Port ORDER BY Port")
        self.assertEqual(totals.values.tolist(), [["Moss", 3], ["Oslo", 3.5]])

        domo.datasets.data_import(ships, "Dot,4,,Moss\n", "APPEND")
        self.assertEqual(domo.ds_list(df_output=False)[0]["rows"], 4)
        domo.ds_delete(ships, prompt_before_delete=False)
        self.assertEqual(domo.ds_list(df_output=False), [])

    def test_a_stream_takes_gzip_parts(self):
        streams, part = self.domo.streams, self.instance.folder / "part.csv"
        dataset = self.domo.ds_create(SHIPS[["Ship", "Tons"]], "Ships", update_method="UPSERT", key_column_names=["Ship"])
        stream = streams.search("dataSource.name:Ships")[0]["id"]
        execution = streams.create_execution(stream)["id"]
        for number, rows in enumerate(["007,11", "Dot,5\n"]):
            part.write_text(rows)
            streams.upload_gzip_part_from_file(stream, execution, number, str(part), bool(number), 1024)
        streams.commit_execution(stream, execution)
        self.assertEqual(self.domo.ds_get(dataset)["Tons"].tolist(), [40, 75, 11, 5])

    def test_users_groups_and_policies(self):
        domo = self.domo
        ida = domo.users_add("Ida Berg", "ida@example.org", "Participant")["id"]
        pilots = domo.groups_create("Pilots", [ida])["id"]
        self.assertEqual(domo.groups_list_users(pilots), [ida])

        ships = domo.ds_create(SHIPS, "Ships")
        heavy = {"column": "Tons", "operator": "GREATER_THAN", "values": ["20"], "not": False}
        policy = domo.pdp_create(ships, {"name": "Heavy", "type": "user", "filters": [heavy], "groups": [pilots]})
        domo.pdp_update(ships, policy["id"], {"name": "Heavier"})
        self.assertEqual(domo.pdp_list(ships)[["name", "groups"]].values.tolist(), [["Heavier", [pilots]]])
        domo.pdp_delete(ships, policy["id"])

        domo.groups_delete(pilots)
        domo.users_delete(ida)
        self.assertEqual(domo.users_list()["id"].tolist(), [1])
