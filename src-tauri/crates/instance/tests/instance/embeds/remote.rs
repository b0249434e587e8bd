//! The client for a real Domo, against a local instance and against mocks on loopback.

use std::time::Duration;

use axum::Router;
use axum::http::StatusCode;
use axum::routing::{MethodRouter, get};
use inlay_remote::{Domo, Secrets};
use inlay_workspace::{Connection, OWNER_ID, RemoteEmbed, Scope};
use serde_json::json;

use super::{Answer, Site, only_oslo};

fn connection(url: &str, client_id: &str) -> Connection {
    let (name, url) = ("Test site".to_owned(), url.to_owned());
    Connection {
        name,
        api_url: url.clone(),
        embed_url: url,
        client_id: client_id.into(),
        ..Connection::default()
    }
}

fn connect(url: &str, client_id: &str, secret: &str) -> Domo {
    let secrets = Secrets { client_secret: Some(secret.into()), developer_token: None };
    Domo::with_secrets(&connection(url, client_id), secrets).unwrap()
}

fn embed(embed_id: &str) -> RemoteEmbed {
    RemoteEmbed { connection_id: String::new(), embed_id: embed_id.into(), is_card: true }
}

async fn token(domo: &Domo, embed_id: &str) -> Result<String, String> {
    let authorization =
        json!({ "token": embed_id, "permissions": ["READ"], "filters": only_oslo()["filters"] });
    let token = domo.embed_token(&embed(embed_id), &json!({ "authorizations": [authorization] })).await;
    token.map_err(|error| error.to_string())
}

#[tokio::test]
async fn tokens_are_fetched_with_one_cached_access_token() {
    let site = Site::start().await;
    let client = site.workspace.create_client(OWNER_ID, "Host", &Scope::ALL).unwrap();
    let (domo, embed_id) = (connect(&site.url("/"), &client.id, &client.secret), &site.card.embed_id);
    let log = site.instance.instance.log();
    let before = log.since(0).len() as u64;

    for _ in 0..2 {
        let form = [("embedToken", token(&domo, embed_id).await.unwrap())];
        assert!(
            Answer::of(site.http.post(domo.embed_url(&embed(embed_id))).form(&form))
                .await
                .text()
                .contains("Ships")
        );
    }
    assert_eq!(log.since(before).iter().filter(|entry| entry.path.starts_with("/oauth/token")).count(), 1);
    assert!(token(&domo, "n0pe1").await.unwrap_err().contains("grants nothing"));

    site.workspace.revoke_credential(&client.id).unwrap();
    let message = token(&domo, embed_id).await.unwrap_err();
    assert!(message.contains("refused the connection's credentials") && !message.contains(&client.secret));
}

#[tokio::test]
async fn an_access_token_near_its_end_is_renewed() {
    let site = Site::start().await;
    let grant =
        get(async || axum::Json(json!({ "access_token": inlay_instance::secret(), "expires_in": 59 })));
    let mock = site.instance.instance.listen(0, Router::new().route("/oauth/token", grant)).await.unwrap();
    let domo = connect(mock.url(), "id", "hush");
    assert_ne!(domo.access_token("data").await.unwrap(), domo.access_token("data").await.unwrap());
}

#[tokio::test]
async fn each_failure_has_a_plain_message() {
    let site = Site::start().await;
    let cases: [(MethodRouter<_>, &str); 4] = [
        (
            get(async || (StatusCode::TOO_MANY_REQUESTS, [("retry-after", "7")], axum::Json(json!({})))),
            "Try again in 7 seconds",
        ),
        (get(async || (StatusCode::BAD_GATEWAY, "<html>")), "answered 502 Bad Gateway."),
        (get(async || "<html>Sign in</html>"), "not Domo's: it is not JSON"),
        (get(async || axum::response::Redirect::temporary("/oauth/token")), "answered 307"),
    ];
    for (route, words) in cases {
        let mock =
            site.instance.instance.listen(0, Router::new().route("/oauth/token", route)).await.unwrap();
        let message = token(&connect(mock.url(), "id", "hush"), "k3Pq9").await.unwrap_err();
        assert!(message.contains(words), "{message}");
    }

    // Bound, so that the port is ours: first without listening, then without answering.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let domo = connect(&format!("http://{}", socket.local_addr().unwrap()), "id", "hush");
    assert!(token(&domo, "k3Pq9").await.unwrap_err().contains("cannot be reached"));
    let _silent = socket.listen(1).unwrap();
    let impatient = domo.with_token_timeout(Duration::from_millis(50));
    assert!(token(&impatient, "k3Pq9").await.unwrap_err().contains("did not answer in time"));

    let secretless = Domo::with_secrets(&connection(&site.url(""), "id"), Secrets::default()).unwrap();
    assert!(token(&secretless, "k3Pq9").await.unwrap_err().contains("INLAY_CLIENT_SECRET_TEST_SITE"));
}

#[test]
fn a_secret_is_never_bound_for_an_address_without_tls() {
    let checked =
        |address| inlay_remote::checked(&connection(address, "id")).map(|checked| checked.api_url).ok();
    assert_eq!(checked(" api.domo.example/ ").as_deref(), Some("https://api.domo.example"));
    assert_eq!(checked("http://localhost:8800").as_deref(), Some("http://localhost:8800"));
    for address in [
        "",
        "http://api.domo.example",
        "file:///etc",
        "https://me:hush@domo.example",
        "https://domo.example/v1",
    ] {
        assert_eq!(checked(address), None, "{address}");
    }
}
