use inlay_workspace::{Content, Dashboard, Definition, OWNER_ID, PlacedCard, Scope};
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};

use super::support::{Copy, STATES, TestApp, answer, in_state, refused, states, text};
use crate::support::TestInstance;

fn card(app: &TestApp) -> Content {
    let embed_id = app.site.instance.app_overview(&app.id).unwrap().embed_id.unwrap();
    app.site.workspace.content_by_embed_id(&embed_id).unwrap().unwrap()
}

/// The address of the frame in an embed's page.
async fn frame_url(page: RequestBuilder) -> String {
    let html = text(page).await;
    html.split_once("<iframe src=\"").expect(&html).1.split('"').next().unwrap().replace("&amp;", "&")
}

async fn token(site: &TestInstance, embed_id: &str, mut authorization: Value) -> String {
    let access_token = crate::embeds::access_token(site, OWNER_ID, &Scope::ALL).await;
    authorization["token"] = embed_id.into();
    let request = site.http.post(site.url("/v1/stories/embed/auth")).bearer_auth(access_token);
    let issued = answer(request.json(&json!({"authorizations": [authorization]}))).await;
    issued["authentication"].as_str().unwrap().to_owned()
}

async fn embed(app: &TestApp<'_>, authorization: Value) -> RequestBuilder {
    let (site, embed_id) = (app.site, card(app).embed_id);
    let token = token(site, &embed_id, authorization).await;
    site.http.post(site.url(&format!("/embed/pages/{embed_id}"))).form(&[("embedToken", token)])
}

#[tokio::test]
async fn a_tokens_limits_hold_in_every_route_and_every_later_session() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let limits = json!({"permissions": ["READ", "FILTER"], "sqlFilters": [{"sqlFilter": "`Units` > 2"}],
                        "filters": [{"column": "State", "operator": "IN", "values": ["UT", "CO"]}]});
    let url = frame_url(embed(&app, limits.clone()).await).await;
    let copy = Copy::load(site.http.get(&url)).await;

    assert_eq!(answer(copy.get("/domo/environment/v1")).await["executionContext"], "private embed");
    assert_eq!(
        answer(copy.get("/data/v2/sales?fields=Store&ignorePageFilters=true")).await,
        json!([{"Store": "Provo"}])
    );
    assert_eq!(
        answer(copy.send(Method::POST, "/sql/v1/sales", "SELECT Store FROM sales".into())).await["rows"],
        json!([["Provo"]])
    );
    assert_eq!(Copy::load(copy.get("/?userId=1&pfilters=[]")).await.states().await, ["UT"]);
    assert!(
        Copy::load(site.http.get(&url).query(&[("pfilters", in_state("TX"))]))
            .await
            .states()
            .await
            .is_empty()
    );
    let narrowed = frame_url(embed(&app, limits).await.query(&[("pfilters", in_state("CO"))])).await;
    assert!(Copy::load(site.http.get(narrowed)).await.states().await.is_empty());
    refused(site.http.get(&url).query(&[("appContextId", &app.id)]), 403, "standard launch").await;

    answer(copy.send(Method::POST, "/domo/datastores/v1/collections", json!({"name": "Notes"}))).await;
    refused(
        copy.send(Method::PUT, "/domo/datastores/v1/collections/Notes", json!({"filters": []})),
        403,
        "write",
    )
    .await;
    site.instance.map_alias(&app.id, "sales", &site.import("Other", "State\nNV\n").id).unwrap();
    refused(copy.get(STATES), 403, "not part of the embed").await;
}

#[tokio::test]
async fn a_token_can_redirect_and_can_withhold_filtering() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let from = site.workspace.find("Sales").unwrap().id;
    let to = site.import("Tenant", "State,Store,Sold on,Units,Revenue\nNV,Reno,2031-01-01,1,1.5\n").id;
    let url =
        frame_url(embed(&app, json!({"permissions": ["READ"], "datasetRedirects": {from: to}})).await).await;

    assert_eq!(Copy::load(site.http.get(&url)).await.states().await, ["NV"]);
    refused(site.http.get(&url).query(&[("pfilters", in_state("NV"))]), 403, "FILTER").await;
}

#[tokio::test]
async fn an_app_on_a_dashboard_runs_under_the_dashboards_token() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let cards = vec![PlacedCard { id: card(&app).id, width: 6, height: 4 }];
    let dashboard = Definition::Dashboard(Dashboard { cards, ..Dashboard::default() });
    let dashboard = site.workspace.create_content("Board", &dashboard).unwrap().embed_id;
    let limits = json!({"permissions": ["READ"], "filters": [{"column": "State", "operator": "IN", "values": ["TX"]}]});
    let token = token(&site, &dashboard, limits).await;

    let of_card = |id: i64| site.url(&format!("/inlay/embeds/{dashboard}/apps/{id}"));
    let launch = answer(site.http.post(of_card(card(&app).id)).bearer_auth(&token)).await;
    assert_eq!(Copy::load(site.http.get(launch["url"].as_str().unwrap())).await.states().await, ["TX"]);
    refused(site.http.post(of_card(card(&app).id)), 401, "not public").await;
    let other = card(&TestApp::with_sales(&site, "Other").await);
    refused(site.http.post(of_card(other.id)).bearer_auth(&token), 404, "no card").await;
}

#[tokio::test]
async fn a_session_ends_with_its_token() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let limits = inlay_instance::TokenLimits {
        authorization: Default::default(),
        dataset_ids: Vec::new(),
        expires_at: 0,
    };
    let access =
        inlay_instance::Access { limits: Some(limits.into()), ..inlay_instance::Access::user(OWNER_ID) };
    refused(
        site.http.get(site.instance.embed_app(&app.id, access, None).await.unwrap().url),
        403,
        "token has expired",
    )
    .await;
}

#[tokio::test]
async fn a_public_session_lasts_while_its_embed_is_open_to_the_public() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let page = || site.http.get(site.url(&format!("/embed/pages/{}", card(&app).embed_id)));
    assert_eq!(page().send().await.unwrap().status(), 401);
    site.workspace.update_content(&Content { is_public: true, ..card(&app) }).unwrap();

    let copy = Copy::load(site.http.get(frame_url(page()).await)).await;
    assert_eq!(answer(copy.get("/domo/environment/v1")).await["executionContext"], "public embed");
    assert_eq!(states(copy.get(STATES)).await.len(), 3);
    refused(copy.get("/domo/users/v1"), 403, "public embed").await;

    let dataset = site.workspace.find("Sales").unwrap();
    site.workspace.set_pdp_enabled(&dataset.id, true).unwrap();
    refused(copy.get(STATES), 403, "no longer open").await;
    site.workspace.set_pdp_enabled(&dataset.id, false).unwrap();
    site.workspace.update_content(&Content { is_public: false, ..card(&app) }).unwrap();
    refused(copy.get(STATES), 403, "no longer open").await;
}
