//! Who may do what, and the whole chain from an identity provider to an app's rows.

use inlay_instance::TokenKind;
use inlay_workspace::{Grant, OWNER_ID, Scope};
use reqwest::Method;
use serde_json::{Value, json};

use super::{Client, FLOWS, SCIM, outcome};
use crate::apps::support::{STATES, TestApp};
use crate::support::TestInstance;

fn set_active(is_active: bool) -> Value {
    json!({ "Operations": [{ "op": "replace", "value": { "active": is_active } }] })
}

#[tokio::test]
async fn a_provisioned_user_sees_their_groups_rows_in_an_app() {
    let site = TestInstance::start().await;
    let (admin, app) = (Client::owner(&site).await, TestApp::with_sales(&site, "Stores").await);
    let user =
        admin.ask(Method::POST, &format!("{SCIM}/Users"), json!({ "userName": "ida@example.org" })).await;
    let group = json!({ "displayName": "Utah", "members": [{ "value": user["id"] }] });
    let group = admin.ask(Method::POST, &format!("{SCIM}/Groups"), group).await;
    let [user_id, group_id] =
        [&user, &group].map(|made| made["id"].as_str().unwrap().parse::<i64>().unwrap());

    let dataset = format!("/v1/datasets/{}", site.workspace.find("Sales").unwrap().id);
    let filters = json!([{ "column": "State", "operator": "EQUALS", "values": ["UT"] }]);
    let policy = json!({ "name": "Utah", "groups": [group_id], "filters": filters });
    admin.ask(Method::POST, &format!("{dataset}/policies"), policy).await;
    admin.ask(Method::PUT, &dataset, json!({ "pdpEnabled": true })).await;
    let (copy, ida) = (app.load_as(user_id).await, Client::of(&site, user_id, &Scope::ALL).await);
    assert_eq!(copy.states().await, ["UT"]);
    assert_eq!(app.load().await.states().await.len(), 3);

    // The same limit holds on the public API, in counts too.
    assert_eq!(ida.get(&dataset).await["rows"], 2);
    assert!(ida.get(&dataset).await["policies"].is_null());
    assert_eq!(ida.get(&format!("{dataset}/data")).await.as_str().unwrap().lines().count(), 2);
    let query = dataset.replace("datasets/", "datasets/query/execute/");
    let sql = json!({ "sql": "SELECT DISTINCT State FROM table" });
    assert_eq!(ida.ask(Method::POST, &query, sql).await["rows"], json!([["UT"]]));

    let leave = json!({ "Operations": [{ "op": "remove", "path": "members" }] });
    admin.ask(Method::PATCH, &format!("{SCIM}/Groups/{group_id}"), leave).await;
    assert!(copy.states().await.is_empty());

    for is_active in [false, true] {
        admin.ask(Method::PATCH, &format!("{SCIM}/Users/{user_id}"), set_active(is_active)).await;
        assert!([401, 403].contains(&outcome(copy.get(STATES)).await.0));
        assert_eq!(ida.status(Method::GET, &dataset, Value::Null).await, 401);
        assert_eq!(ida.status(Method::GET, &format!("{SCIM}/Schemas"), Value::Null).await, 401);
    }
    assert!(app.load_as(user_id).await.states().await.is_empty());
}

#[tokio::test]
async fn a_client_gets_tokens_in_each_way_and_only_its_own_scopes() {
    let site = TestInstance::start().await;
    let client = site.workspace.create_client(OWNER_ID, "Test", &[Scope::Data, Scope::User]).unwrap();
    let ask = |method, query: &str, secret: &str| {
        site.http
            .request(method, site.url(&format!("/oauth/token?{query}")))
            .basic_auth(&client.id, Some(secret))
    };
    let grant = "grant_type=client_credentials";
    for (request, scope) in [
        (ask(Method::GET, &format!("{grant}&scope=user"), &client.secret), "user"),
        (ask(Method::POST, grant, &client.secret), "data user"),
        (
            ask(Method::POST, "", &client.secret)
                .form(&[("grant_type", "client_credentials"), ("scope", "data")]),
            "data",
        ),
    ] {
        let (status, answer) = outcome(request).await;
        assert_eq!((status, &answer["scope"], &answer["expires_in"]), (200, &json!(scope), &json!(3599)));
    }
    assert_eq!(outcome(ask(Method::GET, &format!("{grant}&scope=dashboard"), &client.secret)).await.0, 400);
    assert_eq!(outcome(ask(Method::GET, "grant_type=password", &client.secret)).await.0, 400);
    assert_eq!(outcome(ask(Method::GET, grant, "wrong")).await.0, 401);

    let token = outcome(ask(Method::GET, &format!("{grant}&scope=user"), &client.secret)).await.1;
    let get = |path, token: &str| site.http.get(site.url(path)).bearer_auth(token);
    let token = token["access_token"].as_str().unwrap();
    for (path, status) in
        [("/v1/users", 200), ("/v1/groups/", 200), ("/v1/datasets", 403), ("/v1/streams", 403)]
    {
        assert_eq!(outcome(get(path, token)).await.0, status, "{path}");
    }

    let mut claims: Value = site.instance.verify(TokenKind::Access, token).unwrap();
    claims["exp"] = 1.into();
    let expired =
        get("/v1/users", &site.instance.sign(TokenKind::Access, &claims).unwrap()).send().await.unwrap();
    assert_eq!(expired.status(), 401);
    assert_eq!(expired.headers()["www-authenticate"], "Bearer error=\"invalid_token\"");
    site.workspace.revoke_credential(&client.id).unwrap();
    assert_eq!(outcome(get("/v1/users", token)).await.0, 401);
}

#[tokio::test]
async fn each_api_takes_its_own_kind_of_token() {
    let site = TestInstance::start().await;
    let Client { access_token, developer_token, .. } = Client::owner(&site).await;
    let secret = site.workspace.create_client(OWNER_ID, "Test", &Scope::ALL).unwrap().secret;
    let users = format!("{SCIM}/Users");
    for (path, statuses) in
        [("/v1/users", [200, 403, 403, 403]), (&users, [401, 200, 401, 401]), (FLOWS, [401, 200, 401, 401])]
    {
        for (token, status) in [&access_token, &developer_token, &secret, ""].into_iter().zip(statuses) {
            assert_eq!(outcome(site.http.get(site.url(path)).bearer_auth(token)).await.0, status, "{path}");
        }
    }
    let stored = ["catalogue.sqlite", "catalogue.sqlite-wal"]
        .map(|name| std::fs::read(site.workspace.folder().join(name)).unwrap());
    let stored = String::from_utf8_lossy(&stored.concat()).into_owned();
    assert!(
        stored.contains("developerToken") && !stored.contains(&developer_token) && !stored.contains(&secret)
    );
}

#[tokio::test]
async fn scim_needs_the_three_grants_and_the_designated_manager() {
    use Grant::{ManageGroups, ManageRoles, ManageUsers};
    let site = TestInstance::start().await;
    let (users, groups) = (format!("{SCIM}/Users"), format!("{SCIM}/Groups"));
    let owner = Client::owner(&site).await;
    let crew = owner.ask(Method::POST, &groups, json!({ "displayName": "Crew" })).await["id"].clone();
    for (name, grants, is_designated, statuses) in [
        ("a", &[ManageUsers, ManageGroups][..], true, [403, 403, 403]),
        ("b", &[ManageRoles, ManageGroups], true, [403, 403, 403]),
        ("c", &[ManageUsers, ManageRoles], true, [200, 403, 403]),
        ("d", &[ManageUsers, ManageRoles, ManageGroups], false, [200, 403, 403]),
        ("e", &[ManageUsers, ManageRoles, ManageGroups], true, [200, 200, 201]),
    ] {
        let client = Client::with_grants(&site, name, grants).await;
        site.workspace.set_directory_manager(if is_designated { client.user_id } else { OWNER_ID }).unwrap();
        let member = json!({ "userName": format!("{name}@example.org"), "groups": [{ "value": crew }] });
        let actual = [
            client.status(Method::GET, &users, Value::Null).await,
            client.status(Method::GET, &groups, Value::Null).await,
            client.status(Method::POST, &users, member).await,
        ];
        assert_eq!(actual, statuses, "{grants:?}");
    }
    assert_eq!(owner.status(Method::GET, &groups, Value::Null).await, 403);
}

#[tokio::test]
async fn changes_on_the_public_api_need_a_grant_or_ownership() {
    let site = TestInstance::start().await;
    let ships = site.import("Ships", "Ship\nAda\n");
    let stream = site.workspace.stream_of(&ships.id).unwrap().unwrap().id;
    let (dataset, editor) =
        (format!("/v1/datasets/{}", ships.id), Client::with_grants(&site, "e", &[Grant::EditDatasets]).await);
    for (method, path) in [
        (Method::PUT, dataset.clone()),
        (Method::DELETE, dataset.clone()),
        (Method::PUT, format!("{dataset}/data")),
        (Method::GET, format!("{dataset}/policies")),
        (Method::POST, format!("{dataset}/policies")),
        (Method::POST, format!("/v1/streams/{stream}/executions")),
        (Method::POST, "/v1/users".into()),
        (Method::POST, "/v1/groups".into()),
        (Method::GET, FLOWS.into()),
    ] {
        assert_eq!(editor.status(method, &path, json!({})).await, 403, "{path}");
    }

    let wanted = json!({ "name": "Own", "schema": { "columns": [{ "type": "LONG", "name": "n" }] } });
    let reader = Client::with_grants(&site, "r", &[Grant::ManageUsers]).await;
    assert_eq!(reader.status(Method::POST, "/v1/datasets", wanted.clone()).await, 403);
    let own = editor.ask(Method::POST, "/v1/datasets", wanted).await;
    editor.ask(Method::DELETE, &format!("/v1/datasets/{}", own["id"].as_str().unwrap()), Value::Null).await;

    let themselves = format!("/v1/users/{}", reader.user_id);
    assert_eq!(reader.status(Method::PUT, &themselves, json!({ "role": "Admin" })).await, 403);
    assert_eq!(reader.status(Method::PUT, &themselves, json!({ "title": "Clerk" })).await, 200);
}
