use reqwest::Method;
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::support::{Copy, SALES, TestApp, answer, refused, success, text};
use crate::support::TestInstance;

/// An HTTP client would tidy the path before sending it.
async fn raw_get(copy: &Copy, path: &str) -> String {
    let host = copy.origin.trim_start_matches("http://");
    let mut socket = tokio::net::TcpStream::connect(host).await.unwrap();
    let head = format!(
        "GET {path} HTTP/1.1\r\nHost: {host}\r\nX-Domo-Ryuu-Session: {}\r\nConnection: close\r\n\r\n",
        copy.session
    );
    socket.write_all(head.as_bytes()).await.unwrap();
    let mut response = String::new();
    socket.read_to_string(&mut response).await.unwrap();
    response
}

#[tokio::test]
async fn nothing_outside_the_folder_is_served_nor_dotfiles_inside_it() {
    let site = TestInstance::start().await;
    let app = TestApp::add(&site, json!({"name": "App"})).await;
    for name in ["../outside.txt", ".env", ".git/config", "sub/.hidden", "public-assets/.key"] {
        app.write(name, "SECRET");
    }
    app.write("sub/a b.css", "shown");
    let outside = site.folder.path().join("outside.txt").display().to_string();
    #[cfg(unix)]
    for (target, link) in [
        (outside.as_str(), "out.txt"),
        (".env", "env.txt"),
        ("..", "up"),
        ("../index.html", "public-assets/page"),
    ] {
        std::os::unix::fs::symlink(target, app.folder.join(link)).unwrap();
    }
    let copy = app.load().await;

    let style = success(copy.get("/sub/a%20b.css")).await;
    assert_eq!(style.headers()["content-type"], "text/css");
    assert_eq!(style.text().await.unwrap(), "shown");
    let paths = "/../outside.txt /%2e%2e/outside.txt /..%2foutside.txt /sub/..%5c..%5coutside.txt /.env /%2eenv /.git/config \
                 /sub/.hidden /public-assets/.key /public-assets/../index.html /public-assets/%2e%2e/manifest.json /out.txt \
                 /env.txt /up/outside.txt /public-assets/page /sub /index.html%00 /%ff";
    for path in paths.split(' ').chain([format!("/{outside}").as_str()]) {
        let response = raw_get(&copy, path).await;
        assert!(response.starts_with("HTTP/1.1 404") && !response.contains("SECRET"), "{path}: {response}");
    }
    refused(copy.request(Method::PUT, "/app.js"), 405, "only be read").await;
}

#[tokio::test]
async fn a_workspace_inside_the_apps_folder_is_not_served() {
    let site = TestInstance::start().await;
    let folder = site.folder.path();
    std::fs::write(folder.join("manifest.json"), r#"{"name": "Around"}"#).unwrap();
    std::fs::write(folder.join("index.html"), "").unwrap();
    let id = site.instance.add_app(folder).await.unwrap();
    let copy = Copy::load(site.http.get(site.instance.launch_url(&id, 1).await.unwrap())).await;
    assert!(folder.join("workspace/catalogue.sqlite").is_file());
    refused(copy.get("/workspace/catalogue.sqlite"), 404, "no file").await;
}

#[tokio::test]
async fn the_session_is_set_before_any_script_and_a_cdn_tag_gets_our_library() {
    let site = TestInstance::start().await;
    let app = TestApp::add(&site, json!({"name": "App"})).await;
    let ours = r#"<script src="/public-assets/domo.js""#;
    // In each page, § marks where the session's scripts belong.
    let pages = [
        ("<!DOCTYPE html>\n<html lang='a>b'><HEAD>§<script>1</script>", None),
        ("\u{feff}<!-- <head> --><!doctype html>§<script>'<head>'</script><head>", None),
        ("§<header>no head</header>", None),
        ("§<script src=\"https://cdn.example/ryuu.js-plugin\"></script>", None),
        ("§<script src=\"https://cdn.example/ryuu.js\"></script>", Some(format!("§{ours}></script>"))),
        ("§<script src=//cdn.example/ryuu.js@4></script>", Some(format!("§{ours}></script>"))),
        (
            "§<SCRIPT defer integrity='sha384-x' src='https://cdn.example/npm/ryuu.js@5.1.4/dist/domo.js' id=a></SCRIPT>",
            Some(format!("§{ours} defer id=a></SCRIPT>")),
        ),
    ];
    for (page, expected) in pages {
        app.write("index.html", &page.replace('§', ""));
        let Copy { html, session, .. } = app.load().await;
        let scripts = format!(
            "<script>window.__RYUU_SID__ = \"{session}\"; window.__RYUU_AUTHENTICATION_TOKEN__ = \"{session}\";</script>\
             <script src=\"/public-assets/inlay-frame.js\"></script>"
        );
        let expected = expected.as_deref().unwrap_or(page).trim_start_matches('\u{feff}');
        assert_eq!(html.trim_start_matches('\u{feff}'), expected.replace('§', &scripts));
    }

    let copy = app.load().await;
    app.write("second.html", "<p>");
    assert!(text(copy.get("/second.html")).await.contains(&copy.session));
    let library = text(copy.bare(Method::GET, "/public-assets/domo.js")).await;
    assert!(library.contains("requestFiltersUpdate"));
    assert_eq!(text(copy.get("/domo.js")).await, library);
    app.write("domo.js", "its own");
    assert_eq!(text(copy.get("/domo.js")).await, "its own");
}

#[tokio::test]
async fn the_manifest_is_read_in_both_spellings_and_again_when_it_changes() {
    let site = TestInstance::start().await;
    let id = site.import("Sales", SALES).id;
    let app = TestApp::add(&site, json!({"name": "App"})).await;
    let copy = app.load().await;
    let state = || site.instance.app_state(&app.id, &[]).unwrap();

    for (datasets, collections, alias) in
        [("mapping", "collections", "a"), ("datasetsMapping", "collectionsMapping", "bb")]
    {
        let before = state().files;
        let fields = json!([{"alias": "where", "columnName": "State"}]);
        let manifest = json!({"name": "App", "id": null, datasets: [{"alias": alias, "dataSetId": id, "fields": fields}],
                              collections: [{"name": alias, "schema": null, "filters": null}]});
        app.write("manifest.json", &format!("\u{feff}{manifest}"));
        assert_ne!(state().files, before);
        assert_eq!(answer(copy.get(&format!("/data/v1/{alias}?limit=1"))).await, json!([{"where": "UT"}]));
        assert_eq!(
            answer(copy.get(&format!("/domo/datastores/v1/collections/{alias}/documents"))).await,
            json!([])
        );
    }

    let before = state();
    app.write("never-asked-for.js", "1");
    site.import("Sales", SALES);
    assert_eq!(state().files, before.files);
    assert!(state().datasets["bb"] > before.datasets["bb"]);

    let broken = [
        ("{", "line 1"),
        (r#"{"version": "1"}"#, "needs a \"name\""),
        (
            r#"{"name": "A", "mapping": [{"dataSetId": "x"}]}"#,
            "entry 1 of \"mapping\": missing field `alias`",
        ),
        (r#"{"name": "A", "mapping": [{"alias": "x"}, {"alias": "x"}]}"#, "\"x\" is there twice"),
    ];
    for (manifest, words) in broken {
        app.write("manifest.json", manifest);
        refused(copy.get("/data/v1/bb"), 400, words).await;
        refused(copy.bare(Method::GET, "/data/v1/bb"), 403, "no app session").await;
    }
}

#[tokio::test]
async fn a_projects_manifest_is_found_one_folder_down_and_removing_the_app_ends_it() {
    let site = TestInstance::start().await;
    let app = TestApp::add(&site, json!({"name": "public"})).await;
    for name in [".", "manifest.json"] {
        assert_eq!(site.instance.add_app(&app.folder.join(name)).await.unwrap(), app.id);
    }
    let project = site.instance.add_app(site.folder.path()).await.unwrap();
    let copy = Copy::load(site.http.get(site.instance.launch_url(&project, 1).await.unwrap())).await;
    assert!(copy.html.contains("app.js"));
    assert!(
        site.instance
            .add_app(site.workspace.folder())
            .await
            .unwrap_err()
            .message
            .contains("no manifest.json")
    );

    site.instance.remove_app(&project).await.unwrap();
    assert!(!copy.get("/manifest.json").send().await.is_ok_and(|response| response.status() == 200));
    assert_eq!((site.workspace.apps().unwrap().len(), site.workspace.contents().unwrap().len()), (1, 1));
    assert!(app.folder.join("index.html").is_file());
}

#[tokio::test]
async fn a_copy_with_no_page_around_it_can_follow_edits() {
    let site = TestInstance::start().await;
    let app = TestApp::add(&site, json!({"name": "App"})).await;
    let (copy, path) = (app.load().await, "/public-assets/inlay-edits");
    refused(copy.bare(Method::GET, path), 403, "no app session").await;

    let before = text(copy.get(path)).await;
    app.write("never-asked-for.js", "1");
    assert_eq!(text(copy.get(path)).await, before);
    app.write("index.html", "<p>Edited");
    assert_ne!(text(copy.get(path)).await, before);
    app.write("manifest.json", "{");
    assert_eq!(text(copy.get(path)).await, "");
}
