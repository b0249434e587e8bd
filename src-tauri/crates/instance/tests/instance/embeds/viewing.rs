//! The pages, the viewer's own filters, and the inspector.

use inlay_workspace::Content;
use serde_json::{Value, json};

use super::{Answer, SHIPS, Site, filter, only_oslo};

fn boot(page: &Answer) -> Value {
    let json =
        page.text().split_once(r#"type="application/json">"#).unwrap().1.split_once("</script>").unwrap().0;
    serde_json::from_str(json).unwrap()
}

#[tokio::test]
async fn every_render_route_resolves_the_kind_from_the_id() {
    let site = Site::start().await;
    let (dashboard, _) = site.dashboard(json!([{ "title": "</script><b>", "dataset": "Ships" }]));
    let token = site.token(&dashboard, json!({})).await;
    for kind in ["pages", "dashboards", "cards", "app-studio", "entities"] {
        let page = site.post(&format!("/embed/{kind}"), &dashboard, &[("embedToken", &token)]).await;
        assert_eq!(boot(&page)["view"]["cards"][0]["title"], "</script><b>");
    }
    site.post("/cards", &dashboard, &[("embedToken", &token)])
        .await
        .assert_refused(404, "This is a dashboard");
    site.post("/embed/export", &dashboard, &[("embedToken", &token)])
        .await
        .assert_refused(400, "form field card");
    assert!(!serde_json::to_string(&site.instance.instance.log().since(0)).unwrap().contains(&token[..40]));
}

#[tokio::test]
async fn a_viewers_filters_need_the_permission_and_only_narrow() {
    let site = Site::start().await;
    let card = format!("/cards/{}", site.card.id);
    let wider = json!([{ "column": "Port", "operand": "IN", "values": ["Oslo", "Bergen"] }, filter("Tons", "LESS_THAN", json!([50]))]);
    let text = wider.to_string();

    let token = site.token(&site.card, only_oslo()).await;
    let form = [("embedToken", token.as_str()), ("pfilters", &text)];
    assert_eq!(site.post("/embed/export", &site.card, &form).await.names(), "Ada");
    assert_eq!(boot(&site.post("/cards", &site.card, &form).await)["filters"][1]["operand"], "LESS_THAN");
    let malformed = [("embedToken", token.as_str()), ("pfilters", "[{")];
    site.post("/embed/export", &site.card, &malformed).await.assert_refused(400, "pfilters");
    let page = boot(&site.post("/cards", &site.card, &malformed).await);
    assert!(page["filters"] == json!([]) && page["filterError"].as_str().unwrap().contains("not JSON"));

    let token = site.token(&site.card, json!({ "permissions": ["READ", "EXPORT"] })).await;
    let form = [("embedToken", token.as_str()), ("pfilters", &text)];
    site.post("/embed/export", &site.card, &form).await.assert_refused(403, "FILTER");
    site.ask(&site.card, &token, &card, json!({ "filters": wider })).await.assert_refused(403, "FILTER");
    site.ask(&site.card, &token, "/values", json!({ "column": "Port" })).await.assert_refused(403, "FILTER");
    let page = boot(&site.post("/cards", &site.card, &form).await);
    assert!(
        page["filters"] == json!([])
            && page["view"]["columns"] == json!([])
            && page["filterError"].is_string()
    );
}

#[tokio::test]
async fn pick_lists_and_totals_know_only_the_viewers_rows() {
    let site = Site::start().await;
    let values = json!([{ "column": "Tons", "summary": "sum" }, { "formula": "SUM(SUM(`Tons`)) OVER ()" }]);
    let (dashboard, ids) = site.dashboard(
        json!([{ "title": "Tons", "dataset": "Ships", "groups": [{ "column": "Ship" }], "values": values }]),
    );
    let token = site.token(&dashboard, only_oslo()).await;

    let data = site.ask(&dashboard, &token, &format!("/cards/{}", ids[0]), json!({})).await.json();
    assert_eq!(data["rows"], json!([["Ada", "40", "115"], ["Bea", "75", "115"]]));
    assert_eq!((&data["totals"], &data["rowCount"]), (&json!(["115", "115"]), &json!(2)));
    for (column, search, values) in
        [("Port", "", json!(["Oslo"])), ("Ship", "D", json!(["Ada"])), ("Port", "Hid", json!([]))]
    {
        let answer =
            site.ask(&dashboard, &token, "/values", json!({ "column": column, "search": search })).await;
        assert_eq!(answer.json(), json!({ "values": values, "hasMore": false }));
    }
}

#[tokio::test]
async fn a_views_revision_follows_its_own_data_alone() {
    let site = Site::start().await;
    let token = site.token(&site.card, json!({})).await;
    let revision = async || site.ask(&site.card, &token, "", Value::Null).await.json()["revision"].clone();
    let first = revision().await;
    site.import("Unrelated", "n\n1\n");
    assert_eq!(revision().await, first);
    site.import("Ships", SHIPS);
    assert_ne!(revision().await, first);
}

#[tokio::test]
async fn a_public_embed_needs_no_token_but_gives_no_export_or_protected_rows() {
    let site = Site::start().await;
    site.workspace.update_content(&Content { is_public: true, ..site.card.clone() }).unwrap();
    let (page, rows) = (
        format!("/embed/cards/{}", site.card.embed_id),
        format!("/inlay/embeds/{0}/cards/{0}", site.card.embed_id),
    );

    assert_eq!(boot(&Answer::of(site.http.get(site.url(&page))).await)["view"]["mayExport"], false);
    assert_eq!(Answer::of(site.http.post(site.url(&rows)).json(&json!({}))).await.json()["rowCount"], 5);
    site.post("/embed/export", &site.card, &[]).await.assert_refused(401, "no embed token");
    site.export("").await.assert_refused(401, "not valid");

    site.workspace.set_pdp_enabled(&site.ships.id, true).unwrap();
    Answer::of(site.http.post(site.url(&rows)).json(&json!({}))).await.assert_refused(403, "row policies");
}

#[tokio::test]
async fn an_export_is_exact_unless_it_is_for_a_spreadsheet() {
    let site = Site::start().await;
    site.import("Ships", "Ship,Note\nAda,=1+1\nBea,\"a,\"\"b\"\"\"\n");
    let token = site.token(&site.card, json!({})).await;
    let lines = |answer: Answer| answer.text().lines().map(str::to_owned).collect::<Vec<_>>();
    assert_eq!(lines(site.export(&token).await), ["Ship,Note", "Ada,=1+1", "Bea,\"a,\"\"b\"\"\""]);
    let form = [("embedToken", token.as_str()), ("guardFormulas", "true")];
    assert_eq!(lines(site.post("/embed/export", &site.card, &form).await)[1], "Ada,'=1+1");
}

#[tokio::test]
async fn the_inspector_counts_each_stage_and_flags_what_no_filter_touches() {
    let site = Site::start().await;
    site.import("Crew", "Name\nKim\n");
    let (dashboard, _) =
        site.dashboard(json!([{ "title": "a", "dataset": "Ships" }, { "title": "b", "dataset": "Crew" }]));
    let light = site.policy(
        &site.ships,
        json!([{ "column": "Tons", "operator": "LESS_THAN", "values": ["100"], "not": false }]),
    );
    let inspect = async |sql: String| {
        let request = json!({ "authorizations": [{
            "token": dashboard.embed_id, "permissions": ["READ"], "policies": [light.id],
            "filters": only_oslo()["filters"], "sqlFilters": [{ "sqlFilter": sql }],
        }]});
        let dashboard = dashboard.clone();
        let inspect = move |instance: &inlay_instance::Instance, engine: &_| {
            Ok(instance.inspect(engine, &dashboard, &request.to_string()))
        };
        site.instance.instance.compute(inspect).await.unwrap()
    };

    let found = inspect("`Tons` > 50".into()).await;
    let rows = |index: usize| found.datasets[index].stages.iter().map(|stage| stage.rows).collect::<Vec<_>>();
    assert_eq!((rows(0), rows(1)), (vec![5, 4, 2, 1], vec![1]));
    assert!(!found.datasets[0].is_untouched && found.datasets[1].is_untouched);
    assert!(found.token.unwrap().decoded.contains(r#""column": "Port""#));

    assert!(inspect("LONG(`Port`) = 1".into()).await.datasets[0].fault.as_ref().unwrap().contains("Oslo"));
    let oversized = inspect(format!("`Port` = '{}'", "x".repeat(7_000))).await;
    assert!(oversized.refusal.unwrap().contains("8 KB") && oversized.token.unwrap().bytes > 8_192);
}
