//! An app in a folder of its own, and the requests that a copy of it makes.

use std::fs;
use std::path::PathBuf;

use inlay_workspace::{OWNER_ID, User};
use reqwest::{Method, RequestBuilder, Response};
use serde_json::{Value, json};

use crate::support::TestInstance;

pub const SALES: &str = "\
State,Store,Sold on,Units,Revenue
UT,Moab,2031-01-04,2,10.5
UT,Provo,2031-01-05,3,20
TX,Austin,2031-02-10,5,40
TX,Austin,2031-04-01,7,2.5
CO,\"O'Neil, Boulder\",2032-01-01,,1
";

pub struct TestApp<'a> {
    pub site: &'a TestInstance,
    pub id: String,
    pub folder: PathBuf,
    /// Launches it as the owner.
    pub url: String,
}

/// One load of an app.
pub struct Copy {
    http: reqwest::Client,
    pub origin: String,
    pub session: String,
    /// Its `Set-Cookie` lines.
    pub cookies: Vec<String>,
    pub html: String,
}

impl<'a> TestApp<'a> {
    pub async fn add(site: &'a TestInstance, manifest: Value) -> Self {
        let folder = site.folder.path().join(manifest["name"].as_str().unwrap());
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("manifest.json"), manifest.to_string()).unwrap();
        fs::write(folder.join("index.html"), "<!doctype html><script src=app.js></script>").unwrap();
        let id = site.instance.add_app(&folder).await.unwrap();
        Self { url: site.instance.launch_url(&id, OWNER_ID).await.unwrap(), site, id, folder }
    }

    /// With [`SALES`] under the alias `sales`.
    pub async fn with_sales(site: &'a TestInstance, name: &str) -> Self {
        let id = site.import("Sales", SALES).id;
        Self::add(site, json!({"name": name, "mapping": [{"alias": "sales", "dataSetId": id}]})).await
    }

    pub fn write(&self, name: &str, content: &str) {
        let path = self.folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub async fn load(&self) -> Copy {
        Copy::load(self.site.http.get(&self.url)).await
    }

    pub async fn load_in_state(&self, state: &str) -> Copy {
        Copy::load(self.site.http.get(&self.url).query(&[("pfilters", in_state(state))])).await
    }

    pub async fn load_as(&self, user_id: i64) -> Copy {
        Copy::load(self.site.http.get(self.site.instance.launch_url(&self.id, user_id).await.unwrap())).await
    }
}

impl Copy {
    pub async fn load(request: RequestBuilder) -> Self {
        let (http, request) = request.build_split();
        let response = http.execute(request.unwrap()).await.unwrap();
        let cookies = response.headers().get_all("set-cookie").iter();
        let cookies = cookies.map(|line| line.to_str().unwrap().to_owned()).collect();
        let origin = response.url().origin().ascii_serialization();
        let html = response.text().await.unwrap();
        let session =
            html.split_once("window.__RYUU_SID__ = \"").expect(&html).1.split('"').next().unwrap().to_owned();
        Self { http, origin, session, cookies, html }
    }

    /// With no session.
    pub fn bare(&self, method: Method, path: &str) -> RequestBuilder {
        self.http.request(method, format!("{}{path}", self.origin))
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.bare(method, path).header("X-DOMO-Ryuu-Session", &self.session)
    }

    pub fn get(&self, path: &str) -> RequestBuilder {
        self.request(Method::GET, path)
    }

    pub fn send(&self, method: Method, path: &str, body: Value) -> RequestBuilder {
        self.request(method, path).json(&body)
    }

    pub async fn states(&self) -> Vec<String> {
        states(self.get(STATES)).await
    }
}

pub const STATES: &str = "/data/v1/sales?fields=State&groupby=State";

pub async fn states(request: RequestBuilder) -> Vec<String> {
    let rows = answer(request).await;
    rows.as_array().unwrap().iter().map(|row| row["State"].as_str().unwrap().to_owned()).collect()
}

pub fn in_state(state: &str) -> String {
    json!([{"column": "State", "operand": "IN", "values": [state]}]).to_string()
}

pub fn add_user(site: &TestInstance, name: &str) -> i64 {
    site.workspace.create_user(User::new(name)).unwrap().id
}

pub async fn success(request: RequestBuilder) -> Response {
    let response = request.send().await.unwrap();
    if response.status() != 200 {
        panic!("{} gave {}: {}", response.url().clone(), response.status(), response.text().await.unwrap());
    }
    response
}

pub async fn text(request: RequestBuilder) -> String {
    success(request).await.text().await.unwrap()
}

pub async fn answer(request: RequestBuilder) -> Value {
    success(request).await.json().await.unwrap()
}

/// Checks Domo's error shape too, and gives the body.
pub async fn refused(request: RequestBuilder, status: u16, words: &str) -> Value {
    let response = request.send().await.unwrap();
    let (url, actual) = (response.url().clone(), response.status());
    let body = response.text().await.unwrap();
    assert_eq!(actual, status, "{url}: {body}");
    let body: Value = serde_json::from_str(&body).unwrap();
    assert!(
        body["status"] == status && body["statusReason"].is_string() && body["toe"].is_string(),
        "{body}"
    );
    assert!(body["message"].as_str().unwrap().contains(words), "{url}: {body}");
    body
}
