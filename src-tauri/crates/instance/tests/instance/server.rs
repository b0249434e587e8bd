//! What holds for every route.

use axum::Router;
use axum::extract::State;
use axum::routing::get;
use inlay_instance::{ApiError, Instance};
use serde_json::Value;

use crate::support::TestInstance;

#[tokio::test]
async fn a_foreign_host_is_refused_and_no_origin_is_let_in() {
    let site = TestInstance::start().await;
    let port = site.instance.port();
    let hosts = [
        (format!("127.0.0.1:{port}"), 404),
        (format!("LOCALHOST:{port}"), 404),
        (format!("rebound.example:{port}"), 403),
        (format!("127.0.0.1.rebound.example:{port}"), 403),
        (format!("rebound.example@127.0.0.1:{port}"), 403),
        ("127.0.0.1:1".to_owned(), 403),
    ];
    for (host, status) in hosts {
        let request = site.http.request(reqwest::Method::OPTIONS, site.url("/nowhere")).header("host", &host);
        let response = request.header("origin", "http://elsewhere.example").send().await.unwrap();
        assert_eq!(response.status(), status, "{host}");
        assert!(!response.headers().keys().any(|name| name.as_str().starts_with("access-control")));
    }
}

#[tokio::test]
async fn the_frameworks_own_refusals_have_domos_shape() {
    let site = TestInstance::start().await;
    let response = site.http.delete(site.url("/inlay/assets/embed.js")).send().await.unwrap();
    let body: Value = response.json().await.unwrap();
    assert_eq!((&body["status"], &body["statusReason"]), (&405.into(), &"Method Not Allowed".into()));
    assert!(body["toe"].is_string());
}

#[tokio::test]
async fn assets_cannot_name_other_files() {
    let site = TestInstance::start().await;
    for name in ["..%2Fserved.mjs", "..%2F..%2Fnode_modules%2Freact%2Findex.js", ".js"] {
        let response = site.http.get(site.url(&format!("/inlay/assets/{name}"))).send().await.unwrap();
        assert_eq!(response.status(), 404, "{name}");
    }
}

#[tokio::test]
async fn the_log_hides_secrets() {
    let site = TestInstance::start().await;
    let url = site.url("/x/eyJhbGc.eyJzdWI.c2ln?client_secret=hush&ryuu_sid=hush&embedToken=hush&page=2");
    site.http.get(url).bearer_auth("hush").send().await.unwrap();

    let entries = site.instance.log().since(0);
    assert_eq!(entries[0].path, "/x/•••?client_secret=•••&ryuu_sid=•••&embedToken=•••&page=2");
    let everything = serde_json::to_string(&entries).unwrap();
    assert!(!everything.contains("hush") && !everything.contains("c2ln"), "{everything}");

    site.http.get(site.url("/surveyJune.js?name=moneyJar")).send().await.unwrap();
    assert_eq!(site.instance.log().since(1)[0].path, "/surveyJune.js?name=moneyJar");
}

#[tokio::test]
async fn a_fault_while_streaming_never_looks_like_a_whole_answer() {
    let failing_after = |bytes: usize| {
        get(move |State(instance): State<Instance>| async move {
            let work = move |_: &Instance, _: &_, output: &mut inlay_instance::Output| {
                output.write(vec![b'x'; bytes])?;
                Err(ApiError::bad_request("It broke."))
            };
            instance.stream("text/csv", work).await
        })
    };
    let site = TestInstance::start().await;
    let routes = Router::new().route("/early", failing_after(100)).route("/late", failing_after(3 << 20));
    let origin = site.instance.listen(0, routes).await.unwrap();
    let fetch = async |path: &str| {
        let response = site.http.get(format!("{}{path}", origin.url())).send().await?;
        Ok::<_, reqwest::Error>((response.status(), response.text().await?))
    };

    let (status, body) = fetch("/early").await.unwrap();
    assert!(status == 400 && body.contains("It broke.") && !body.contains("xxx"));
    assert!(fetch("/late").await.is_err());
}
