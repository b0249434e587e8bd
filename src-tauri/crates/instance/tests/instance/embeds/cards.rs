//! What cards compute.

use inlay_instance::card::{CardPage, import_dashboard};
use inlay_instance::{Access, Instance};
use inlay_workspace::{Definition, OWNER_ID};
use serde_json::{Value, json};

use super::Site;

impl Site {
    async fn draw(&self, mut card: Value, page: Value) -> Value {
        (card["title"], card["dataset"]) = (json!("Card"), json!("Ships"));
        let (dashboard, ids) = self.dashboard(json!([card]));
        let token = self.token(&dashboard, json!({})).await;
        self.ask(&dashboard, &token, &format!("/cards/{}", ids[0]), json!({ "page": page })).await.json()
    }
}

#[tokio::test]
async fn each_kind_of_card_summarises_in_its_own_order() {
    let site = Site::start().await;
    let (port, tons) =
        (json!({ "column": "Port" }), |summary| json!({ "column": "Tons", "summary": summary }));
    let summaries = ["sum", "average", "median", "minimum", "maximum", "count", "distinct", "rows"].map(tons);
    let cases = [
        (json!({ "values": summaries }), json!([["685", "137", "60", "10", "500", "5", "5", "5"]])),
        (json!({ "chart": "number", "values": [tons("sum")], "condition": "`Tons` > 999" }), json!([[null]])),
        (
            json!({ "chart": "pie", "groups": [port], "values": [tons("sum")] }),
            json!([["Hidden harbour", "500"], ["Oslo", "115"], [null, "60"], ["Bergen", "10"]]),
        ),
        (
            json!({ "chart": "line", "groups": [{ "column": "Built", "grain": "quarter" }], "values": [tons("rows")], "limit": 3 }),
            json!([[null, "1"], ["1999-10-01", "1"], ["2001-04-01", "1"]]),
        ),
        (
            json!({ "chart": "bar", "groups": [{ "formula": "`Tons` > 50" }, port], "values": [{ "formula": "MAX(`Tons`) * 2" }],
                    "condition": "`Port` IN ('Oslo', 'Bergen')" }),
            json!([["false", "Bergen", "20"], ["false", "Oslo", "80"], ["true", "Oslo", "150"]]),
        ),
    ];
    for (card, rows) in cases {
        assert_eq!(site.draw(card.clone(), json!({})).await["rows"], rows, "{card}");
    }
}

#[tokio::test]
async fn a_table_pages_and_sorts_within_its_own_limit() {
    let site = Site::start().await;
    let table = json!({ "groups": [{ "column": "Ship" }, { "column": "Tons" }] });
    let mut heaviest = table.clone();
    (heaviest["order"], heaviest["limit"]) = (json!({ "field": 1, "isDescending": true }), json!(3));
    let grouped = json!({ "groups": [{ "column": "Ship" }], "values": [{ "summary": "rows" }] });
    let lightest_first = json!({ "field": 1, "isDescending": false });
    let cases = [
        (&table, json!({ "limit": 2 }), "Ada Bea", 5),
        (&table, json!({ "offset": 4, "limit": 2 }), "Eve", 5),
        (&table, json!({ "offset": 9, "limit": 2 }), "", 5),
        (&table, json!({ "offset": 1, "limit": 2, "order": lightest_first }), "Ada Eve", 5),
        (&grouped, json!({ "offset": 2, "limit": 2 }), "Cyd Dot", 5),
        (&heaviest, json!({ "limit": 2, "order": lightest_first }), "Eve Bea", 3),
    ];
    for (card, page, ships, row_count) in cases {
        let data = site.draw(card.clone(), page.clone()).await;
        let names: Vec<&str> =
            data["rows"].as_array().unwrap().iter().map(|row| row[0].as_str().unwrap()).collect();
        assert_eq!((names.join(" ").as_str(), &data["rowCount"]), (ships, &json!(row_count)), "{page}");
    }
}

#[tokio::test]
async fn a_faulty_dashboard_file_names_its_fault_and_makes_nothing() {
    let site = Site::start().await;
    let cases = [
        (json!({ "chart": "pie" }), "A pie takes one category and one value"),
        (json!({ "groups": [{ "column": "Prt" }] }), "Did you mean"),
        (json!({ "values": [{ "formula": "`Tons`" }] }), "inside an aggregate"),
        (
            json!({ "chart": "bar", "groups": [{ "column": "Port" }], "values": [{ "column": "Ship", "summary": "maximum" }] }),
            "needs numbers",
        ),
        (json!({ "colour": "red" }), "Unknown key \"colour\""),
        (json!({ "width": 13 }), "from 1 to 12"),
    ];
    for (mut card, words) in cases {
        (card["title"], card["dataset"]) = (json!("Faulty"), json!("Ships"));
        let file = json!({ "title": "Fleet", "cards": [{ "title": "Sound", "dataset": "Ships" }, card] })
            .to_string();
        let made = site
            .instance
            .instance
            .blocking(move |instance| import_dashboard(instance.workspace(), &file))
            .await;
        let message = made.unwrap_err().message;
        assert!(message.contains(words) && message.contains("\"Faulty\""), "{message}");
        assert_eq!(site.workspace.contents().unwrap().len(), 1);
    }
}

#[tokio::test]
async fn deleting_a_card_or_its_dataset_leaves_the_rest_of_a_dashboard_working() {
    let site = Site::start().await;
    let crew = site.import("Crew", "Name\nKim\n");
    let cards = ["Ships", "Crew", "Ships"].map(|name| json!({ "title": name, "dataset": name }));
    let (dashboard, ids) = site.dashboard(json!(cards));
    let token = site.token(&dashboard, json!({})).await;
    site.workspace.delete_dataset(&crew.id).unwrap();
    site.workspace.delete_content(ids[2]).unwrap();

    assert_eq!(
        site.ask(&dashboard, &token, "", Value::Null).await.json()["cards"].as_array().unwrap().len(),
        2
    );
    assert_eq!(
        site.ask(&dashboard, &token, &format!("/cards/{}", ids[0]), json!({})).await.json()["rowCount"],
        5
    );
    site.ask(&dashboard, &token, &format!("/cards/{}", ids[1]), json!({}))
        .await
        .assert_refused(404, "not in the workspace");
}

#[tokio::test]
async fn the_example_draws_and_its_viewers_see_part_of_it() {
    let site = Site::start().await;
    let check = |instance: &Instance, engine: &_| {
        let example = instance.example_dashboard(engine)?;
        assert_eq!(instance.example_dashboard(engine)?, example);
        for content in instance.workspace().contents()? {
            if let Definition::Card(card) = &content.definition {
                let data = instance.card_data(engine, &Access::user(OWNER_ID), card, CardPage::default())?;
                assert!(data.row_count > 0 && (content.title != "Revenue by month" || data.row_count == 24));
            }
        }
        for viewer in instance.workspace().viewers(example.id)? {
            let report = instance.inspect(engine, &example, &viewer.request).datasets.remove(0);
            assert!((1..report.rows / 2).contains(&report.stages.last().unwrap().rows), "{report:?}");
        }
        Ok(instance.workspace().viewers(example.id)?.len())
    };
    assert_eq!(site.instance.instance.compute(check).await.unwrap(), 2);
}
