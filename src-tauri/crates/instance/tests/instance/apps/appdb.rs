use inlay_flow::Environment;
use inlay_instance::Instance;
use inlay_workspace::{Group, OWNER_ID, Workspace};
use reqwest::Method;
use serde_json::{Value, json};

use super::support::{Copy, TestApp, add_user, answer, refused, text};
use crate::support::TestInstance;

const COLLECTIONS: &str = "/domo/datastores/v1/collections";
const NOTES: &str = "/domo/datastores/v1/collections/Notes/documents";

async fn with_notes<'a>(site: &'a TestInstance, name: &str, mut collection: Value) -> TestApp<'a> {
    collection["name"] = "Notes".into();
    TestApp::add(site, json!({"name": name, "collections": [collection]})).await
}

async fn create(copy: &Copy, content: Value) -> String {
    answer(copy.send(Method::POST, NOTES, json!({"content": content}))).await["id"]
        .as_str()
        .unwrap()
        .to_owned()
}

async fn contents(copy: &Copy) -> Value {
    answer(copy.get(NOTES))
        .await
        .as_array()
        .unwrap()
        .iter()
        .map(|document| document["content"].clone())
        .collect()
}

#[tokio::test]
async fn documents_are_written_one_by_one_and_in_bulk() {
    let site = TestInstance::start().await;
    let copy = with_notes(&site, "App", json!({})).await.load().await;
    let created = answer(copy.send(Method::POST, &format!("{NOTES}/"), json!({"content": {"n": 1}}))).await;
    let id = created["id"].as_str().unwrap();
    let one = format!("{NOTES}/{id}");
    assert_eq!(answer(copy.get(&one)).await, created);
    assert!(created["owner"] == 1 && created["syncRequired"] == true && created["createdBy"].is_null());
    assert_eq!(created["createdOn"].as_str().unwrap().len(), "2031-04-09T08:15:00.000Z".len());
    let in_v2 = answer(copy.get(&one.replace("v1", "v2"))).await;
    assert!(in_v2["owner"] == "1" && in_v2["createdBy"] == "1");

    assert_eq!(
        answer(copy.send(Method::PUT, &one, json!({"content": {"m": 2}}))).await["content"],
        json!({"m": 2})
    );
    let bulk = format!("{NOTES}/bulk");
    let upserts = json!([{"id": id, "content": {"n": 3}}, {"id": "unknown", "content": {"n": 4}}, {"content": {"n": 5}}]);
    assert_eq!(answer(copy.send(Method::PUT, &bulk, upserts)).await, json!({"Updated": 1, "Created": 2}));
    refused(copy.send(Method::POST, &bulk, json!([{"content": {"n": 6}}, 7])), 400, "must be an object")
        .await;
    let deep = (0..110).fold(json!(1), |inner, _| json!([inner]));
    refused(copy.send(Method::POST, &bulk, json!([{"content": {"n": 6}}, {"content": deep}])), 400, "nested")
        .await;
    refused(copy.request(Method::POST, NOTES).body("{"), 400, "not JSON").await;
    assert_eq!(contents(&copy).await, json!([{"n": 3}, {"n": 4}, {"n": 5}]));

    let unwrapped = answer(copy.send(Method::POST, NOTES, json!({"n": 6}))).await;
    assert_eq!(unwrapped["content"], json!({"n": 6}));
    let ids = format!("{bulk}?ids={0},{0},unknown", unwrapped["id"].as_str().unwrap());
    assert_eq!(answer(copy.request(Method::DELETE, &ids)).await, json!({"Deleted": 1}));
    assert_eq!(text(copy.request(Method::DELETE, &one)).await, "");
    refused(copy.get(&one), 404, "no document").await;
    let unknown = refused(copy.get(&NOTES.replace("Notes", "notes")), 404, "Did you mean \"Notes\"?").await;
    assert!(unknown["statusReason"].as_str().unwrap().starts_with("DA0088"));
}

#[tokio::test]
async fn documents_outlast_the_instance_and_belong_to_one_app() {
    let site = TestInstance::start().await;
    let (app, other) =
        (with_notes(&site, "App", json!({})).await, with_notes(&site, "Other", json!({})).await);
    let (copy, other) = (app.load().await, other.load().await);
    let id = create(&copy, json!({"text": "kept"})).await;
    let collection = answer(copy.get(COLLECTIONS)).await[0]["id"].take();

    assert_eq!(contents(&other).await, json!([]));
    refused(other.get(&format!("{NOTES}/{id}")), 404, "no document").await;
    refused(other.get(&NOTES.replace("Notes", collection.as_str().unwrap())), 404, "no collection").await;

    let workspace = Workspace::open(site.workspace.folder()).unwrap();
    let (later, _listener) = Instance::start(Environment::new(workspace), 0).await.unwrap();
    let url = later.launch_url(&later.add_app(&app.folder).await.unwrap(), OWNER_ID).await.unwrap();
    assert_eq!(contents(&Copy::load(site.http.get(url)).await).await, json!([{"text": "kept"}]));
}

#[tokio::test]
async fn collections_are_managed_by_those_with_permission() {
    let site = TestInstance::start().await;
    let app = TestApp::add(&site, json!({"name": "App"})).await;
    let user = add_user(&site, "member@example.com");
    let (owner, member) = (app.load().await, app.load_as(user).await);
    let notes = format!("{COLLECTIONS}/Notes");
    let schema = json!({"columns": [{"name": "n", "type": "LONG"}]});

    refused(
        owner.send(Method::POST, COLLECTIONS, json!({"name": "Notes", "syncEnabled": true})),
        400,
        "schema",
    )
    .await;
    answer(owner.send(Method::POST, COLLECTIONS, json!({"name": "Notes", "schema": schema}))).await;
    refused(owner.send(Method::POST, COLLECTIONS, json!({"name": "Notes"})), 409, "already").await;
    let changed = answer(owner.send(Method::PUT, &notes, json!({"syncEnabled": true}))).await;
    assert!(changed["syncEnabled"] == true && changed["schema"] == schema);

    create(&member, json!({"n": 1})).await;
    refused(member.request(Method::DELETE, &notes), 403, "permission delete").await;
    text(
        owner.request(Method::PUT, &format!("{notes}/permission/RYUU_APP/any?permissions=read,read_content")),
    )
    .await;
    refused(member.send(Method::POST, NOTES, json!({"content": {}})), 403, "create_content").await;
    let of_member = format!("{notes}/permission/USER/{user}");
    refused(member.request(Method::PUT, &format!("{of_member}?permissions=admin")), 403, "share").await;
    text(owner.request(Method::PUT, &format!("{of_member}?permissions=create_content"))).await;
    create(&member, json!({"n": 2})).await;
    text(owner.request(Method::DELETE, &of_member)).await;
    refused(member.send(Method::POST, NOTES, json!({"content": {}})), 403, "create_content").await;

    text(owner.request(Method::DELETE, &notes)).await;
    assert_eq!(answer(owner.get(COLLECTIONS)).await, json!([]));
}

#[tokio::test]
async fn document_filters_hide_documents_from_every_route() {
    let site = TestInstance::start().await;
    let (member, outsider) = (add_user(&site, "member@example.com"), add_user(&site, "outsider@example.com"));
    let group = site.workspace.create_group(Group::new("Team"), &[member]).unwrap().id;
    let filters = json!([
        {"name": "Own", "applyOn": ["READ", "UPDATE", "DELETE"], "applyToAll": true, "limitToOwner": true},
        {"name": "Assigned", "applyOn": ["READ"], "applyToAll": true, "query": {"content.to": "%userId%"}},
        {"name": "Team's", "applyOn": ["READ"], "applyTo": [{"type": "GROUP_ID", "values": [group.to_string()]}],
         "query": {"content.team": {"$in": ["%groupIds%"]}}},
    ]);
    let app = with_notes(&site, "App", json!({"filters": filters})).await;
    let (owner, assigned) = (app.load().await, json!({"to": outsider.to_string()}));
    let (member, outsider) = (app.load_as(member).await, app.load_as(outsider).await);
    let id = create(&owner, json!({"team": group})).await;
    create(&owner, assigned.clone()).await;
    create(&member, json!({"own": true})).await;

    assert_eq!(contents(&member).await, json!([{"team": group}, {"own": true}]));
    assert_eq!(contents(&outsider).await, json!([assigned]));
    assert_eq!(
        answer(outsider.send(Method::POST, &format!("{NOTES}/query?count=n"), json!({}))).await,
        json!([{"n": 1}])
    );
    refused(outsider.get(&format!("{NOTES}/{id}")), 404, "no document").await;
    for method in [Method::PUT, Method::DELETE] {
        refused(member.send(method, &format!("{NOTES}/{id}"), json!({"content": {}})), 404, "no document")
            .await;
    }
    let bulk = format!("{NOTES}/bulk?ids={id}");
    assert_eq!(
        answer(member.send(Method::PUT, &bulk, json!([{"id": id, "content": {}}]))).await,
        json!({"Updated": 0, "Created": 0})
    );
    assert_eq!(answer(member.request(Method::DELETE, &bulk)).await, json!({"Deleted": 0}));
    let update = json!({"query": {}, "operation": {"$set": {"content.seen": 1}}});
    assert_eq!(answer(member.send(Method::PUT, &format!("{NOTES}/update"), update)).await, 1);
    assert_eq!(contents(&owner).await, json!([{"team": group}, assigned]));

    let broken = json!({"filters": [{"name": "Broken", "applyToAll": true, "query": {"$nope": 1}}]});
    refused(with_notes(&site, "Broken", broken).await.load().await.get(NOTES), 400, "\"Broken\"").await;
}

#[tokio::test]
async fn an_export_syncs_the_schemas_columns_to_a_dataset_of_its_own() {
    let site = TestInstance::start().await;
    let taken = site.import("Notes_APP_DB", "mine\n1\n");
    let columns = json!([{"name": "text", "type": "STRING"}, {"name": "n", "type": "LONG"}, {"name": "on", "type": "DATE"}]);
    let app = with_notes(&site, "App", json!({"syncEnabled": true, "schema": {"columns": columns}})).await;
    let copy = app.load().await;
    let export = async || {
        assert_eq!(text(copy.request(Method::POST, "/domo/datastores/v1/export")).await, "");
        let collection = answer(copy.get(COLLECTIONS)).await[0].take();
        assert!(collection["syncRequired"] == false && collection["lastSync"].is_string());
        let dataset = site.workspace.find(collection["datasourceId"].as_str().unwrap()).unwrap();
        let batches =
            site.workspace.read(&dataset).unwrap().read_all().map(Result::unwrap).collect::<Vec<_>>();
        (
            dataset.name,
            batches
                .iter()
                .map(|batch| inlay_files::csv_rows(batch, false))
                .collect::<String>()
                .replace('\r', ""),
        )
    };

    assert_eq!(export().await.1, "");
    let first = create(&copy, json!({"text": "a", "n": 1, "on": "2031-04-09", "extra": true})).await;
    create(&copy, json!({"text": 5, "n": "many"})).await;
    assert_eq!(export().await, ("Notes_APP_DB 2".to_owned(), "a,1,2031-04-09\n5,,\n".to_owned()));
    assert!(format!("{:?}", site.instance.log().since(0)).contains("is not a LONG in 1 of the documents"));
    assert_eq!(answer(copy.get(NOTES)).await[0]["syncRequired"], false);
    text(copy.request(Method::DELETE, &format!("{NOTES}/{first}"))).await;
    assert_eq!(export().await.1, "5,,\n");
    assert_eq!(site.workspace.find(&taken.id).unwrap(), taken);
}
