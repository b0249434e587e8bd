//! Whatever cannot be enforced gives a clear error and no rows.

use base64::prelude::*;
use inlay_instance::TokenKind;
use inlay_workspace::{OWNER_ID, Scope, User};
use serde_json::{Value, json};

use super::{Answer, SHIPS, Site, access_token, decoded, filter, only_oslo, sql};

impl Site {
    /// On every route that shows anything.
    async fn assert_shut_out(&self, token: &str, status: u16, words: &str) {
        for path in ["/embed/pages", "/embed/cards", "/cards", "/embed/export"] {
            self.post(path, &self.card, &[("embedToken", token)]).await.assert_refused(status, words);
        }
        let card = format!("/cards/{}", self.card.id);
        for (path, body) in [("", Value::Null), (&card, json!({})), ("/values", json!({ "column": "Port" }))]
        {
            self.ask(&self.card, token, path, body).await.assert_refused(status, words);
        }
    }
}

#[tokio::test]
async fn limits_that_cannot_be_enforced_get_no_token() {
    let site = Site::start().await;
    let calls = site.import("Calls", "Call,Port\nc1,Oslo\n");
    let retyped = site.import("Retyped", &SHIPS.replace(",40,", ",heavy,"));
    let wider = site.import("Wider", "Ship,Port,Tons,Built,Secret\nX,Y,1,2001-01-01,z\n");
    let foreign_policy = site.policy(&calls, json!([])).id;
    let one = |column, operator, values| json!({ "filters": [filter(column, operator, values)] });
    let scoped = |id: &str| json!({ "filters": [{ "column": "Port", "operator": "IN", "values": [], "datasourceId": id }] });
    let redirect = |from: &str, to: &str| json!({ "datasetRedirects": { from: to } });
    let many: Vec<String> = (0..900).map(|number| format!("Port {number}")).collect();

    let cases = [
        (one("Harbour", "IN", json!(["Oslo"])), "No dataset of the embed has a column"),
        (one("port", "IN", json!(["Oslo"])), "Did you mean \"Port\"?"),
        (scoped(&calls.id), "is no dataset of the embed"),
        (one("Port", "LIKE", json!(["O%"])), "Unknown operator \"LIKE\""),
        (one("Tons", "GREATER_THAN_OR_EQUAL", json!([1])), "Unknown operator"),
        (one("Port", "IN", json!("Oslo")), "must be a list"),
        (one("Port", "IN", json!([["Oslo"]])), "must be text, numbers or Booleans"),
        (one("Port", "NOT_IN", json!([null])), "A value is null"),
        (one("Port", "NOT_EQUALS", json!([])), "takes a value"),
        (one("Tons", "LESS_THAN", json!([1, 2])), "takes one value"),
        (one("Tons", "NOT_IN", json!(["heavy"])), "\"heavy\" is not a LONG"),
        (one("Tons", "LESS_THAN", json!(["NaN"])), "is not a LONG"),
        (one("Built", "GREATER_THAN", json!([""])), "is not a DATE"),
        (one("Port", "IN", json!(many)), "size limit of 8 KB"),
        (
            json!({ "filters": [{ "column": "Port", "operator": "IN", "operand": "NOT_IN", "values": [] }] }),
            "disagree",
        ),
        (
            json!({ "filters": [{ "column": "Port", "operator": "IN", "values": [], "not": true }] }),
            "\"not\"",
        ),
        (json!({ "filters": filter("Port", "IN", json!([])) }), "\"filters\" must be a list"),
        (json!({ "filter": only_oslo()["filters"] }), "\"filter\" is misspelt"),
        (json!({ "sqlFilter": "1 = 0" }), "\"sqlFilter\" is misspelt"),
        (json!({ "permissions": ["WRITE"] }), "Unknown permission"),
        (json!({ "policies": [999] }), "Unknown policy 999"),
        (json!({ "policies": ["north"] }), "Unknown policy"),
        (json!({ "policies": [foreign_policy] }), "Unknown policy"),
        (sql(""), "one Boolean expression"),
        (sql("`Tons` + 1"), "It gives a LONG"),
        (sql("`Port`"), "It gives a STRING"),
        (sql("NULL"), "one Boolean expression"),
        (sql("1 = 0) OR (1 = 1"), "one Boolean expression"),
        (sql("1 = 1; SELECT 1"), "one Boolean expression"),
        (sql("1 = 1 UNION SELECT * FROM `Calls`"), "one Boolean expression"),
        (sql("`Port` IN (SELECT `Port` FROM `Calls`)"), "one Boolean expression"),
        (sql("`Tons` > AVG(`Tons`)"), "one Boolean expression"),
        (sql("`Tons` = MAX(`Tons`) OVER ()"), "one Boolean expression"),
        (sql("`Harbour` = 'Oslo'"), "No dataset of the embed has its columns"),
        (
            json!({ "sqlFilters": [{ "sqlFilter": "1 = 0", "datasourceIds": [calls.id] }] }),
            "None of its datasourceIds",
        ),
        (
            json!({ "sqlFilters": [{ "sqlFilter": "1 = 0", "datasourceIds": [site.ships.id, "typo"] }] }),
            "\"typo\"",
        ),
        (redirect(&site.ships.id, &calls.id), "\"Calls\" has no STRING column \"Ship\""),
        (redirect(&site.ships.id, &retyped.id), "has no LONG column \"Tons\""),
        (redirect(&site.ships.id, &wider.id), "has no STRING column \"Secret\""),
        (redirect(&site.ships.id, "nowhere"), "no dataset with the id \"nowhere\""),
        (redirect("typo", &site.ships.id), "no dataset with the id \"typo\""),
    ];
    for (limits, words) in cases {
        site.try_token(&site.card, &limits).await.assert_refused(400, words);
    }

    let entry = json!({ "token": site.card.embed_id, "permissions": ["READ"] });
    let requests = [
        (json!([]), "\"authorizations\" must be a list"),
        (json!({ "authorizations": [{ "permissions": ["READ"] }] }), "needs its embed id"),
        (json!({ "authorizations": [{ "token": site.card.embed_id }] }), "needs \"permissions\""),
        (json!({ "authorizations": [entry, entry] }), "two authorizations"),
        (json!({ "authorizations": [entry], "sessionLength": -1 }), "\"sessionLength\""),
        (json!({ "authorizations": [entry], "filters": only_oslo()["filters"] }), "out of place"),
    ];
    for (request, words) in requests {
        site.ask_token(&request).await.assert_refused(400, words);
    }
}

#[tokio::test]
async fn only_an_access_token_with_the_dashboard_scope_gets_embed_tokens() {
    let mut site = Site::start().await;
    let embed_token = site.token(&site.card, only_oslo()).await;
    for (bearer, words) in
        [(access_token(&site, OWNER_ID, &[Scope::Data]).await, "scope"), (embed_token, "access token")]
    {
        site.access_token = bearer;
        site.try_token(&site.card, &json!({})).await.assert_refused(403, words);
    }
}

#[tokio::test]
async fn a_token_that_is_not_whole_fresh_and_meant_for_the_embed_shows_nothing() {
    let (site, elsewhere) = (Site::start().await, Site::start().await);
    let token = site.token(&site.card, only_oslo()).await;
    let unlimited = site.token(&site.card, json!({})).await;
    let [header, claims, signature] = token.split('.').collect::<Vec<_>>()[..] else { unreachable!() };
    let unsigned = BASE64_URL_SAFE_NO_PAD.encode(r#"{"typ":"JWT","alg":"none"}"#);

    let invalid = [
        format!("{header}.{}.{signature}", unlimited.split('.').nth(1).unwrap()),
        format!("{unsigned}.{claims}."),
        format!("{header}.{claims}."),
        site.access_token.clone(),
        site.instance.instance.sign(TokenKind::Access, &decoded(&token, 1)).unwrap(),
        elsewhere.instance.instance.sign(TokenKind::Embed, &decoded(&token, 1)).unwrap(),
        "nonsense".to_owned(),
    ];
    for token in invalid {
        site.assert_shut_out(&token, 401, "not valid").await;
    }

    let mut expired = decoded(&token, 1);
    expired["exp"] = expired["iat"].clone();
    site.assert_shut_out(&site.instance.instance.sign(TokenKind::Embed, &expired).unwrap(), 401, "expired")
        .await;

    let (dashboard, _) = site.dashboard(json!([{ "title": "All", "dataset": "Ships" }]));
    site.assert_shut_out(&site.token(&dashboard, json!({})).await, 403, "no authorization").await;
    site.assert_shut_out(
        &site.token(&site.card, json!({ "permissions": ["FILTER", "EXPORT"] })).await,
        403,
        "READ",
    )
    .await;

    let address = site.url(&format!("/embed/pages/{}?embedToken={token}", site.card.embed_id));
    Answer::of(site.http.get(&address)).await.assert_refused(401, "not public");
    Answer::of(site.http.post(&address)).await.assert_refused(401, "no embed token");
}

#[tokio::test]
async fn a_token_stops_working_when_what_it_relies_on_goes() {
    let mut site = Site::start().await;
    let policy = site.policy(
        &site.ships,
        json!([{ "column": "Port", "operator": "EQUALS", "values": ["Oslo"], "not": false }]),
    );
    let (filtered, by_policy) = (
        site.token(&site.card, only_oslo()).await,
        site.token(&site.card, json!({ "policies": [policy.id] })).await,
    );

    site.import("Ships", &SHIPS.replacen("Port", "Quay", 1));
    site.assert_shut_out(&filtered, 400, "No dataset of the embed has a column").await;
    site.assert_shut_out(&by_policy, 403, "no longer fits").await;
    site.workspace.delete_policy(&site.ships.id, policy.id).unwrap();
    site.assert_shut_out(&by_policy, 400, "Unknown policy").await;

    let user = site.workspace.create_user(User::new("proxy@example.com")).unwrap();
    site.access_token = access_token(&site, user.id, &[Scope::Dashboard]).await;
    let token = site.token(&site.card, json!({})).await;
    for is_active in [false, true] {
        let change = |user: &mut User| {
            user.is_active = is_active;
            Ok::<_, inlay_workspace::Error>(())
        };
        site.workspace.update_user(user.id, change).unwrap();
        site.assert_shut_out(&token, 401, "deactivated").await;
    }
}

#[tokio::test]
async fn no_error_quotes_a_hidden_row() {
    let site = Site::start().await;
    let fails_on_a_hidden_row = "IF(`Tons` > 100, LONG(`Port`), 1) = 1";
    let count = json!({ "summary": "rows" });
    let (dashboard, ids) = site.dashboard(json!([
        { "title": "Table", "dataset": "Ships", "order": { "field": 0, "isDescending": true } },
        { "title": "Bars", "dataset": "Ships", "chart": "bar", "groups": [{ "column": "Port" }], "values": [count] },
        { "title": "Fragile", "dataset": "Ships", "condition": fails_on_a_hidden_row },
    ]));

    let token = site.token(&dashboard, sql(fails_on_a_hidden_row)).await;
    for id in &ids {
        site.ask(&dashboard, &token, &format!("/cards/{id}"), json!({}))
            .await
            .assert_refused(400, "sqlFilter failed");
        let form = [("embedToken", token.as_str()), ("card", &id.to_string())];
        site.post("/embed/export", &dashboard, &form).await.assert_refused(400, "sqlFilter failed");
    }
    site.ask(&dashboard, &token, "/values", json!({ "column": "Port" }))
        .await
        .assert_refused(400, "sqlFilter failed");

    // A card's own formulas never meet the row at all.
    let token = site.token(&dashboard, only_oslo()).await;
    assert_eq!(
        site.ask(&dashboard, &token, &format!("/cards/{}", ids[2]), json!({})).await.json()["rowCount"],
        2
    );
}
