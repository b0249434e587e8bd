use inlay_workspace::Group;
use reqwest::Method;
use serde_json::json;

use super::support::{TestApp, add_user, answer, refused, success, text};
use crate::support::TestInstance;

const FILES: &str = "/domo/data-files/v1";

#[tokio::test]
async fn environment_users_groups_and_avatars() {
    let site = TestInstance::start().await;
    let user = add_user(&site, "a+b@example.com");
    let group = site.workspace.create_group(Group::new("North East"), &[user]).unwrap().id;
    let app = TestApp::add(&site, json!({"name": "App"})).await;
    let copy = app.load_as(user).await;
    assert!(
        site.instance.launch_url(&app.id, user).await.unwrap().contains("&userEmail=a%2Bb%40example.com&")
    );

    let environment = answer(copy.get("/domo/environment/v1/?userId=1")).await;
    assert!(
        environment["userId"] == user
            && environment["userRole"] == "Participant"
            && environment["locale"] == "en-US"
    );
    let users = answer(copy.get("/domo/users/v1?includeDetails=true&limit=1&offset=1")).await;
    assert_eq!(
        (users.as_array().unwrap().len(), &users[0]["detail"]["email"]),
        (1, &json!("a+b@example.com"))
    );
    assert!(answer(copy.get(&format!("/domo/users/v1/{user}"))).await["detail"].is_null());
    refused(copy.get("/domo/users/v1/999"), 404, "no user").await;

    let found = answer(copy.get(&format!("/domo/groups/v1/{group}"))).await;
    assert!(found["userIds"] == json!([user]) && found["memberCount"] == 1 && found["type"] == "adHoc");
    assert_eq!(answer(copy.get("/domo/groups/v1/name?groupName=North+East")).await, found);
    assert_eq!(answer(copy.get("/domo/groups/v1")).await, json!([found]));
    assert_eq!(answer(copy.get(&format!("/domo/groups/v1/user/{user}"))).await, json!([found]));
    assert_eq!(answer(copy.get("/domo/groups/v1/user/1")).await, json!([]));

    assert_eq!(
        success(copy.get(users[0]["avatarKey"].as_str().unwrap())).await.headers()["content-type"],
        "image/svg+xml"
    );
    let picture =
        text(copy.get("/domo/avatars/v2/USER/1?size=300&defaultText=<b&defaultBackground=\"><x")).await;
    assert!(
        picture.contains("width=\"300\"") && picture.contains(">&lt;b<") && !picture.contains("<x"),
        "{picture}"
    );
}

#[tokio::test]
async fn a_route_that_inlay_lacks_is_named_in_a_501() {
    let site = TestInstance::start().await;
    let copy = TestApp::add(&site, json!({"name": "App"})).await.load().await;
    let routes = [
        "/domo/codeengine/v2/packages/send",
        "/domo/workflow/v1/models/a/start",
        "/api/content/v1/cards",
        "/data/v1/sales",
    ];
    for path in routes.into_iter().chain(["/domo/datastores/v3/export"]) {
        refused(copy.request(Method::POST, path), 501, &format!("POST {path}")).await;
    }
    refused(copy.get("/data/logo.png"), 404, "no file").await;
}

#[tokio::test]
async fn files_have_revisions_and_permissions() {
    let site = TestInstance::start().await;
    let app = TestApp::add(&site, json!({"name": "App"})).await;
    let user = add_user(&site, "reader@example.com");
    let (owner, reader) = (app.load().await, app.load_as(user).await);
    let upload = |method, path: &str, content: &str| {
        let form = format!(
            "--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.html\"\r\nContent-Type: text/html\r\n\r\n{content}\r\n--b--\r\n"
        );
        owner.request(method, path).header("content-type", "multipart/form-data; boundary=b").body(form)
    };

    let id =
        answer(upload(Method::POST, &format!("{FILES}?name=Plan&public=false"), "abc")).await["dataFileId"]
            .take();
    let file = format!("{FILES}/{id}");
    let first = answer(owner.get(&format!("{file}/details"))).await["currentRevision"].take();
    assert!(first["sizeBytes"] == 3 && first["md5Hash"] == "900150983CD24FB0D6963F7D28E17F72");
    let second = answer(upload(Method::PUT, &file, "newer")).await["revisionId"].take();
    let download = success(owner.get(&file)).await;
    assert_eq!(download.headers()["content-security-policy"], "sandbox");
    assert_eq!(download.text().await.unwrap(), "newer");
    assert_eq!(text(owner.get(&format!("{file}/revisions/{}", first["dataFileRevisionId"]))).await, "abc");

    refused(reader.get(&file), 403, "permission").await;
    assert_eq!(answer(reader.get(&format!("{FILES}/details/"))).await, json!([]));
    let access = json!({"publicAccess": false, "entries": [{"entityType": "USER", "entityId": user, "grant": "READ", "pass": "NONE"}]});
    text(owner.send(Method::PUT, &format!("{file}/permissions"), access.clone())).await;
    assert_eq!(answer(reader.get(&format!("{file}/permissions"))).await, access);
    assert_eq!(answer(reader.get(&format!("{FILES}/details?ids={id}"))).await[0]["name"], "Plan");
    refused(reader.request(Method::DELETE, &format!("{file}/revisions/{second}")), 403, "permission").await;
    refused(TestApp::add(&site, json!({"name": "Other"})).await.load().await.get(&file), 404, "no file")
        .await;

    text(owner.request(Method::DELETE, &format!("{file}/revisions/{second}"))).await;
    assert_eq!(text(reader.get(&file)).await, "abc");
    text(owner.request(Method::DELETE, &format!("{file}/revisions/{}", first["dataFileRevisionId"]))).await;
    refused(owner.get(&file), 404, "no file").await;
}

#[tokio::test]
async fn a_file_can_be_sent_in_parts() {
    let site = TestInstance::start().await;
    let copy = TestApp::add(&site, json!({"name": "App"})).await.load().await;
    let begin = async || {
        let begun =
            answer(copy.send(Method::POST, &format!("{FILES}/multipart"), json!({"name": "Large"}))).await;
        format!("{FILES}/multipart/{}", begun["sessionId"].as_str().unwrap())
    };
    let (kept, dropped) = (begin().await, begin().await);
    for (number, part) in [(2, "two"), (1, "wrong"), (1, "one ")] {
        text(copy.request(Method::PUT, &format!("{kept}/part/{number}")).body(part)).await;
    }
    let id = answer(copy.request(Method::POST, &format!("{kept}/commit"))).await["dataFileId"].take();
    assert_eq!(text(copy.get(&format!("{FILES}/{id}"))).await, "one two");

    text(copy.request(Method::POST, &format!("{dropped}/abort"))).await;
    for upload in [kept, dropped] {
        refused(copy.request(Method::POST, &format!("{upload}/commit")), 404, "has ended").await;
    }
}
