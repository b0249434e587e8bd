use inlay_workspace::{Content, OWNER_ID, Scope};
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

async fn embed(app: &TestApp<'_>, mut authorization: Value) -> RequestBuilder {
    let (site, embed_id) = (app.site, card(app).embed_id);
    let client = site.workspace.create_client(OWNER_ID, "Host", &Scope::ALL).unwrap();
    let grant = site.http.get(site.url("/oauth/token?grant_type=client_credentials"));
    let access = answer(grant.basic_auth(client.id, Some(client.secret))).await["access_token"].take();
    authorization["token"] = embed_id.as_str().into();
    let request = site.http.post(site.url("/v1/stories/embed/auth")).bearer_auth(access.as_str().unwrap());
    let token =
        answer(request.json(&json!({"authorizations": [authorization]}))).await["authentication"].take();
    site.http.post(site.url(&format!("/embed/pages/{embed_id}"))).form(&[("embedToken", token.as_str())])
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
