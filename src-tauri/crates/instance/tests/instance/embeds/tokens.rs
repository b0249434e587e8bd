//! What a token says, and the rows that it gives.

use inlay_workspace::{Scope, User};
use serde_json::{Value, json};

use super::{Answer, Site, access_token, decoded, filter, only_oslo, sql};

#[tokio::test]
async fn a_token_has_the_shape_that_domos_samples_read() {
    let site = Site::start().await;
    let request = json!({ "sessionLength": 1440, "authorizations": [
        { "token": site.card.embed_id, "permissions": ["READ"] },
        { "token": "n0pe1", "permissions": ["READ"], "filters": null },
    ]});
    for kind in ["stories", "dashboards", "cards"] {
        let post =
            site.http.post(site.url(&format!("/v1/{kind}/embed/auth"))).bearer_auth(&site.access_token);
        let post = post.header("content-type", "application/json; chartset=utf-8").body(request.to_string());
        let answer = Answer::of(post).await.json();
        let token = answer["authentication"].as_str().unwrap();
        let claims = decoded(token, 1);

        assert_eq!(decoded(token, 0), json!({ "typ": "JWT", "alg": "HS256" }));
        assert_eq!(claims["sub"], "1");
        assert_eq!(claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap(), 86_400);
        let entry = json!({ "token": site.card.embed_id, "linkType": "SEARCHABLE", "permissions": ["READ"] });
        assert_eq!(claims["emb"], json!([entry.to_string()]));
    }
    let logged = site.instance.instance.log().since(0).pop().unwrap();
    assert!(logged.warnings[0].contains("n0pe1") && logged.domo_notes[0].contains("480"), "{logged:?}");
    assert_eq!(site.card.embed_id.len(), 5);
}

#[tokio::test]
async fn a_session_lasts_as_asked_within_limits() {
    let site = Site::start().await;
    for (length, seconds) in
        [(json!(null), 28_800), (json!("5"), 300), (json!(0.5), 30), (json!(1e300), 86_400)]
    {
        let authorizations = json!([{ "token": site.card.embed_id, "permissions": ["READ"] }]);
        let answer = site
            .ask_token(&json!({ "sessionLength": length, "authorizations": authorizations }))
            .await
            .json();
        let claims = decoded(answer["authentication"].as_str().unwrap(), 1);
        assert_eq!(claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap(), seconds, "{length}");
    }
}

#[tokio::test]
async fn each_operator_keeps_its_rows() {
    let site = Site::start().await;
    let cases = [
        ("Port", "IN", json!(["Oslo", "Bergen"]), "Ada Bea Cyd"),
        ("Port", "IN", json!([]), ""),
        ("Port", "IN", json!(["oslo", "Oslo' OR '1'='1", "%"]), ""),
        ("Port", "NOT_IN", json!(["Oslo"]), "Cyd Dot"),
        ("Port", "NOT_IN", json!([]), "Ada Bea Cyd Dot Eve"),
        ("Port", "EQUALS", json!(["Bergen"]), "Cyd"),
        ("Port", "NOT_EQUALS", json!(["Bergen"]), "Ada Bea Dot"),
        ("Tons", "GREATER_THAN", json!([60]), "Bea Dot"),
        ("Tons", "GREATER_THAN", json!(["59.5"]), "Bea Dot Eve"),
        ("Tons", "GREATER_THAN_EQUALS_TO", json!([60]), "Bea Dot Eve"),
        ("Tons", "GREAT_THAN_EQUALS_TO", json!(["75"]), "Bea Dot"),
        ("Tons", "LESS_THAN", json!([40]), "Cyd"),
        ("Tons", "LESS_THAN_EQUALS_TO", json!([40.0]), "Ada Cyd"),
        ("Tons", "IN", json!([39.6, 1e1]), "Cyd"),
        ("Built", "BETWEEN", json!(["2001-05-01", "2010-01-15"]), "Ada Bea"),
        ("Built", "LESS_THAN", json!(["2000-01-01T00:00:00.000Z"]), "Cyd"),
    ];
    for (column, operator, values, ships) in cases {
        let limits = json!({ "filters": [filter(column, operator, values)] });
        assert_eq!(site.names(limits.clone()).await, ships, "{limits}");
    }
    let cases = [
        ("`Port` = 'Bergen' OR `Tons` > 100", "Cyd Dot"),
        ("`Built` BETWEEN '2001-01-01' AND '2010-12-31' AND `Ship` NOT LIKE 'A%'", "Bea"),
        ("`Port` IS NULL", "Eve"),
        ("1 = 0", ""),
    ];
    for (text, ships) in cases {
        assert_eq!(site.names(sql(text)).await, ships, "{text}");
    }
}

#[tokio::test]
async fn a_sql_filter_cannot_loosen_what_came_before() {
    let site = Site::start().await;
    let mut limits = only_oslo();
    limits["sqlFilters"] =
        json!([{ "sqlFilter": "`Tons` > 50 OR 1 = 1 -- " }, { "sqlFilter": "`Tons` < 50" }]);
    assert_eq!(site.names(limits).await, "Ada");
}

#[tokio::test]
async fn filters_fall_on_the_datasets_that_they_name_or_fit() {
    let site = Site::start().await;
    let calls = site.import("Calls", "Call,Port\nc1,Oslo\nc2,Bergen\n");
    site.import("Crew", "Name,port\nKim,Oslo\nLou,Bergen\n");
    let cards = ["Ships", "Calls", "Crew"].map(|name| json!({ "title": name, "dataset": name }));
    let (dashboard, ids) = site.dashboard(json!(cards));
    let seen = async |limits: Value| {
        let (token, mut seen) = (site.token(&dashboard, limits).await, Vec::new());
        for id in &ids {
            let form = [("embedToken", token.as_str()), ("card", &id.to_string())];
            seen.push(site.post("/embed/export", &dashboard, &form).await.names());
        }
        seen.join(" | ")
    };

    assert_eq!(seen(only_oslo()).await, "Ada Bea | c1 | Kim Lou");
    let noted = site.instance.instance.log().since(0).into_iter().flat_map(|entry| entry.domo_notes);
    assert!(noted.into_iter().any(|note| note.contains("\"Crew\" has no column \"Port\"")));

    let mut scoped = only_oslo();
    scoped["filters"][0]["datasourceId"] = json!(calls.id);
    assert_eq!(seen(scoped).await, "Ada Bea Cyd Dot Eve | c1 | Kim Lou");
    assert_eq!(seen(sql("`Tons` > 100")).await, "Dot | c1 c2 | Kim Lou");
    let scoped =
        json!({ "sqlFilters": [{ "sqlFilter": "`Port` = 'Bergen'", "datasourceIds": [site.ships.id] }] });
    assert_eq!(seen(scoped).await, "Cyd | c1 c2 | Kim Lou");

    // Skipping "Calls" would show all its rows.
    let partly_fitting = sql("`Port` = 'Oslo' AND `Tons` > 1");
    site.try_token(&dashboard, &partly_fitting).await.assert_refused(400, "On \"Calls\"");
}

#[tokio::test]
async fn a_redirect_comes_first_and_may_be_partial() {
    let site = Site::start().await;
    let other =
        site.import("Other ships", "Ship,Tons,Port,Built\nXan,1,Oslo,2001-01-01\nYul,2,Bergen,2002-02-02\n");
    site.import("Calls", "Call,Port\nc1,Oslo\nc2,Bergen\n");
    let redirect = json!({ &site.ships.id: other.id });

    for id in [Value::Null, json!(site.ships.id), json!(other.id)] {
        let mut limits = only_oslo();
        (limits["datasetRedirects"], limits["filters"][0]["datasourceId"]) = (redirect.clone(), id);
        assert_eq!(site.names(limits).await, "Xan");
    }

    let (dashboard, ids) =
        site.dashboard(json!([{ "title": "a", "dataset": "Ships" }, { "title": "b", "dataset": "Calls" }]));
    let token = site.token(&dashboard, json!({ "datasetRedirects": redirect })).await;
    for (id, names) in ids.iter().zip(["Xan Yul", "c1 c2"]) {
        let form = [("embedToken", token.as_str()), ("card", &id.to_string())];
        assert_eq!(site.post("/embed/export", &dashboard, &form).await.names(), names);
    }
}

#[tokio::test]
async fn policies_add_up_but_never_beyond_the_clients_own() {
    let mut site = Site::start().await;
    let rule = |column, operator, values: &[&str], not| json!({ "column": column, "operator": operator, "values": values, "not": not });
    let mut heavy_in_oslo = site.policy(
        &site.ships,
        json!([rule("Port", "BEGINS_WITH", &["Os"], false), rule("Tons", "LESS_THAN", &["50"], true)]),
    );
    let bergen = site.policy(&site.ships, json!([rule("Port", "LIKE", &["B_rg%", "Nowhere"], false)]));
    let both = json!({ "policies": [heavy_in_oslo.id, bergen.id.to_string()] });
    assert_eq!(site.names(json!({ "policies": [bergen.id] })).await, "Cyd");
    assert_eq!(site.names(both.clone()).await, "Bea Cyd");

    let user = site.workspace.create_user(User::new("proxy@example.com")).unwrap();
    site.access_token = access_token(&site, user.id, &[Scope::Dashboard]).await;
    site.workspace.set_pdp_enabled(&site.ships.id, true).unwrap();
    assert_eq!(site.names(json!({})).await, "");
    heavy_in_oslo.users.push(user.id);
    site.workspace.save_policy(&site.ships.id, &heavy_in_oslo).unwrap();
    assert_eq!(site.names(json!({})).await, "Bea");
    assert_eq!(site.names(both).await, "Bea");
}

#[tokio::test]
async fn each_authorization_holds_for_its_own_embed_alone() {
    let site = Site::start().await;
    let (dashboard, ids) = site.dashboard(json!([{ "title": "All", "dataset": "Ships" }]));
    let request = json!({ "authorizations": [
        { "token": dashboard.embed_id, "permissions": ["READ"] },
        { "token": site.card.embed_id, "permissions": ["READ", "EXPORT"], "filters": only_oslo()["filters"] },
    ]});
    let answer = site.ask_token(&request).await.json();
    let token = answer["authentication"].as_str().unwrap();

    assert_eq!(site.export(token).await.names(), "Ada Bea");
    let form = [("embedToken", token), ("card", &ids[0].to_string())];
    site.post("/embed/export", &dashboard, &form).await.assert_refused(403, "EXPORT");
    site.post("/embed/export", &site.card, &form).await.assert_refused(404, "no card");
    site.ask(&dashboard, token, &format!("/cards/{}", site.card.id), json!({}))
        .await
        .assert_refused(404, "no card");
}
