use std::time::Duration;

use inlay_instance::apps::SessionLimits;
use inlay_workspace::{Error, OWNER_ID, Scope};
use reqwest::{Method, RequestBuilder};
use serde_json::json;

use super::support::{Copy, STATES, TestApp, add_user, answer, in_state, refused, states, text};
use crate::support::TestInstance;

/// The `Cookie` header of a browser that loaded these copies in turn. Cookies ignore ports.
fn jar(copies: &[&Copy]) -> String {
    let pairs = copies.iter().flat_map(|copy| &copy.cookies).map(|line| line.split(';').next().unwrap());
    let by_name: std::collections::BTreeMap<_, _> =
        pairs.map(|pair| (pair.split('=').next(), pair)).collect();
    by_name.into_values().collect::<Vec<_>>().join("; ")
}

fn by_cookie(copy: &Copy, cookie: &str) -> RequestBuilder {
    copy.bare(Method::GET, STATES).header("cookie", cookie)
}

#[tokio::test]
async fn the_header_beats_the_query_which_beats_the_cookie_and_a_bad_id_does_not_fall_back() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let [utah, texas, colorado] =
        [app.load_in_state("UT").await, app.load_in_state("TX").await, app.load_in_state("CO").await];
    assert!(colorado.cookies[0].starts_with(&format!("ryuu_sid={};", colorado.session)));

    let cookie = || by_cookie(&utah, &format!("ryuu_sid={}", colorado.session));
    let query = |id: &str| cookie().query(&[("ryuu_sid", id)]);
    assert_eq!(states(cookie()).await, ["CO"]);
    assert_eq!(states(query(&texas.session)).await, ["TX"]);
    assert_eq!(states(query(&texas.session).header("X-Domo-Ryuu-Session", &utah.session)).await, ["UT"]);
    assert_eq!(states(cookie().header("X-DOMO-Ryuu-Token", &utah.session)).await, ["UT"]);
    assert_eq!(states(cookie().query(&[("rpt", &texas.session)])).await, ["TX"]);

    for bad in ["wrong", ""] {
        refused(query(&texas.session).header("X-Domo-Ryuu-Session", bad), 403, "in the header").await;
        refused(query(bad), 403, "in the query").await;
    }
    refused(by_cookie(&utah, "ryuu_sid=wrong"), 403, "no app session").await;
}

#[tokio::test]
async fn nothing_but_public_assets_answers_without_a_key_or_a_session() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    app.write("app.js", "private");
    app.write("public-assets/logo.txt", "public");
    let copy = app.load().await;

    let paths = [
        "/",
        "/index.html",
        "/?launchKey=wrong",
        "/app.js",
        "/manifest.json",
        "/domo.js",
        "/missing",
        STATES,
    ];
    let more = [
        "/domo/environment/v1",
        "/domo/datastores/v1/collections",
        "/domo/data-files/v1/1",
        "/domo/ai/v1/x",
        "/sql/v1/sales",
    ];
    for path in paths.into_iter().chain(more) {
        for method in [Method::GET, Method::POST, Method::PATCH] {
            refused(copy.bare(method, path), 403, "").await;
        }
    }
    let key = app.url.split_once('?').unwrap().1;
    refused(copy.bare(Method::GET, &format!("/data/v1/sales?{key}")), 403, "no app session").await;
    assert_eq!(text(copy.bare(Method::GET, "/public-assets/logo.txt")).await, "public");
    refused(copy.get(STATES).header("host", "elsewhere.example"), 403, "Host").await;
    refused(site.http.get(site.url("/v1/datasets")).header("cookie", jar(&[&copy])), 403, "access token")
        .await;
}

#[tokio::test]
async fn copies_share_the_newest_cookie_and_the_log_says_so() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let address = |state| reqwest::Url::parse_with_params(&app.url, [("pfilters", in_state(state))]).unwrap();
    let (utah, texas) = (app.load_in_state("UT").await, app.load_in_state("TX").await);
    let from = |state| by_cookie(&utah, &jar(&[&utah, &texas])).header("referer", address(state).as_str());
    let last_entry = || site.instance.log().since(0).pop().unwrap();

    assert_eq!(states(from("TX")).await, ["TX"]);
    assert!(last_entry().warnings.is_empty());
    assert_eq!(states(from("UT")).await, ["TX"]);
    assert_eq!(last_entry().details[0].value, "2 by cookie");
    assert!(
        last_entry().warnings[0].contains(r#"session 1 (State IN ["UT"]) but was answered from session 2"#)
    );
    assert_eq!(states(from("UT").header("X-Domo-Ryuu-Session", &utah.session)).await, ["UT"]);
    assert!(last_entry().warnings.is_empty());
    assert!(!format!("{:?}", site.instance.log().since(0)).contains(&utah.session));
}

#[tokio::test]
async fn two_apps_neither_disturb_nor_read_each_other() {
    let site = TestInstance::start().await;
    let (first, second) =
        (TestApp::with_sales(&site, "First").await, TestApp::with_sales(&site, "Second").await);
    let (utah, texas) = (first.load_in_state("UT").await, second.load_in_state("TX").await);
    assert_ne!(utah.origin, texas.origin);
    let cookies = jar(&[&utah, &texas]);

    assert_eq!(states(by_cookie(&utah, &cookies)).await, ["UT"]);
    assert_eq!(states(by_cookie(&texas, &cookies)).await, ["TX"]);
    assert!(utah.cookies.iter().all(|line| line.contains("HttpOnly")));
    refused(by_cookie(&utah, &jar(&[&texas])), 403, "no app session").await;
    refused(utah.bare(Method::GET, STATES).header("X-Domo-Ryuu-Session", &texas.session), 403, "unknown")
        .await;
    refused(site.http.get(second.url.replace(&texas.origin, &utah.origin)), 403, "launch key").await;
    for (name, value) in
        [("sec-fetch-site", "same-site"), ("origin", &texas.origin), ("referer", &texas.origin)]
    {
        refused(by_cookie(&utah, &cookies).header(name, value), 403, "another origin").await;
    }
}

#[tokio::test]
async fn the_flag_turns_the_cookie_off() {
    let site = TestInstance::start().await;
    let app =
        TestApp::add(&site, json!({"name": "App", "flags": {"authentication-cookies-disabled": true}})).await;
    let copy = app.load().await;
    assert!(copy.cookies.is_empty());

    let bare = || copy.bare(Method::GET, "/domo/environment/v1");
    refused(bare().header("cookie", format!("ryuu_sid={}", copy.session)), 403, "disables the cookie").await;
    assert_eq!(answer(bare().query(&[("ryuu_sid", &copy.session)])).await["userId"], OWNER_ID);
}

#[tokio::test]
async fn filters_come_from_the_header_pfilters_and_analyzer_together() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let without = |state| {
        json!([{"column": "State", "operand": "NOT_IN", "values": [state], "dataType": "string"}]).to_string()
    };
    let launch = || site.http.get(&app.url);

    assert_eq!(
        Copy::load(launch().header("X-Domo-Filters", without("CO"))).await.states().await,
        ["TX", "UT"]
    );
    let both = Copy::load(launch().query(&[("analyzer", without("CO")), ("pfilters", without("TX"))])).await;
    assert_eq!(both.states().await, ["UT"]);
    assert_eq!(states(both.get(STATES).query(&[("ignorePageFilters", true)])).await, ["CO", "TX", "UT"]);
    refused(launch().query(&[("pfilters", "[{")]), 400, "pfilters").await;

    let again = Copy::load(both.get("/index.html")).await;
    assert_ne!(again.session, both.session);
    assert_eq!(again.states().await, ["UT"]);
}

#[tokio::test]
async fn an_access_token_starts_an_oauth_session() {
    let site = TestInstance::start().await;
    let standard = TestApp::with_sales(&site, "App").await.load().await;
    let user = add_user(&site, "analyst@example.com");
    let client = site.workspace.create_client(user, "Script", &Scope::ALL).unwrap();
    let load = async |scope: &str| {
        let grant =
            site.http.get(site.url(&format!("/oauth/token?grant_type=client_credentials&scope={scope}")));
        let token = answer(grant.basic_auth(&client.id, Some(&client.secret))).await;
        standard.bare(Method::GET, "/index.html").bearer_auth(token["access_token"].as_str().unwrap())
    };

    let environment = answer(Copy::load(load("data").await).await.get("/domo/environment/v1/")).await;
    assert_eq!((&environment["userId"], &environment["executionContext"]), (&json!(user), &json!("oauth")));
    assert_eq!(answer(standard.get("/domo/environment/v1")).await["executionContext"], "standard");
    refused(load("user").await, 403, "scope").await;
    refused(standard.bare(Method::GET, "/index.html").bearer_auth("wrong"), 403, "access token").await;
}

#[tokio::test]
async fn a_standard_launch_can_borrow_another_apps_context() {
    let site = TestInstance::start().await;
    let lender = TestApp::with_sales(&site, "Lender").await;
    let app = TestApp::add(&site, json!({"name": "Borrower"})).await;
    app.write("app.js", "its own");
    answer(lender.load().await.send(
        Method::POST,
        "/domo/datastores/v1/collections",
        json!({"name": "Notes"}),
    ))
    .await;
    refused(app.load().await.get(STATES), 404, "no dataset alias").await;

    let copy = Copy::load(site.http.get(&app.url).query(&[("appContextId", &lender.id)])).await;
    assert_eq!(copy.states().await, ["CO", "TX", "UT"]);
    assert_eq!(answer(copy.get("/domo/datastores/v1/collections")).await[0]["name"], "Notes");
    assert_eq!(text(copy.get("/app.js")).await, "its own");
    refused(site.http.get(&app.url).query(&[("appContextId", "Lender")]), 404, "appContextId").await;
}

#[tokio::test]
async fn deactivating_a_user_ends_their_sessions_and_keys_for_good() {
    let site = TestInstance::start().await;
    let app = TestApp::with_sales(&site, "App").await;
    let user = add_user(&site, "leaver@example.com");
    let (url, copy) = (site.instance.launch_url(&app.id, user).await.unwrap(), app.load_as(user).await);
    for is_active in [false, true] {
        let change = |user: &mut inlay_workspace::User| {
            user.is_active = is_active;
            Ok::<_, Error>(())
        };
        site.workspace.update_user(user, change).unwrap();
        refused(copy.get(STATES), 403, "deactivated").await;
        refused(site.http.get(&url), 403, "deactivated").await;
    }
    assert_eq!(app.load_as(user).await.states().await.len(), 3);
}

#[tokio::test]
async fn sessions_are_bounded_in_number_and_expire() {
    let site = TestInstance::start().await;
    site.instance.limit_app_sessions(SessionLimits { count: 2, ..SessionLimits::default() });
    let app = TestApp::with_sales(&site, "Bounded").await;
    let (used, unused) = (app.load().await, app.load().await);
    used.states().await;
    app.load().await;
    assert_eq!(used.states().await.len(), 3);
    refused(unused.get(STATES), 403, "expired").await;

    site.instance.limit_app_sessions(SessionLimits { idle: Duration::ZERO, ..SessionLimits::default() });
    refused(TestApp::with_sales(&site, "Brief").await.load().await.get(STATES), 403, "expired").await;
}
