//! Embeds, through the routes that hosts and the viewer's page use.

mod cards;
mod model;
mod refusals;
mod remote;
mod tokens;
mod viewing;

use std::ops::Deref;

use inlay_instance::card::import_dashboard;
use inlay_workspace::{Card, Content, Dataset, Definition, OWNER_ID, Policy, Scope};
use serde_json::{Value, json};

use crate::support::TestInstance;

const SHIPS: &str = "\
Ship,Port,Tons,Built
Ada,Oslo,40,2001-05-01
Bea,Oslo,75,2010-01-15
Cyd,Bergen,10,1999-12-31
Dot,Hidden harbour,500,2020-07-04
Eve,,60,
";

/// An instance with the dataset "Ships", a table card on it, and an access token.
struct Site {
    instance: TestInstance,
    ships: Dataset,
    card: Content,
    access_token: String,
}

impl Deref for Site {
    type Target = TestInstance;

    fn deref(&self) -> &TestInstance {
        &self.instance
    }
}

/// An answer's status and text.
#[derive(Debug)]
struct Answer(u16, String);

impl Answer {
    async fn of(request: reqwest::RequestBuilder) -> Self {
        let response = request.send().await.unwrap();
        Self(response.status().as_u16(), response.text().await.unwrap())
    }

    #[track_caller]
    fn text(&self) -> &str {
        assert_eq!(self.0, 200, "{}", self.1);
        &self.1
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(self.text()).unwrap()
    }

    /// The first cell of each CSV row after the header, joined by spaces.
    #[track_caller]
    fn names(&self) -> String {
        let cells = self.text().lines().skip(1).filter_map(|line| line.split(',').next());
        cells.collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    fn assert_refused(&self, status: u16, words: &str) {
        let message = self.1.replace("\\\"", "\"").replace("&quot;", "\"");
        assert!(
            self.0 == status && message.contains(words),
            "expected {status} with {words:?}, got {self:?}"
        );
        assert!(
            !["Ada", "Cyd", "Dot", "Hidden harbour"].iter().any(|cell| message.contains(cell)),
            "{message}"
        );
    }
}

impl Site {
    async fn start() -> Self {
        let instance = TestInstance::start().await;
        let ships = instance.import("Ships", SHIPS);
        let definition = Definition::Card(Card { dataset_id: ships.id.clone(), ..Card::default() });
        let card = instance.workspace.create_content("Ships", &definition).unwrap();
        let access_token = access_token(&instance, OWNER_ID, &[Scope::Data, Scope::Dashboard]).await;
        Self { instance, ships, card, access_token }
    }

    /// Gives the dashboard and the ids of its cards.
    fn dashboard(&self, cards: Value) -> (Content, Vec<i64>) {
        let file = json!({ "title": "Fleet", "cards": cards }).to_string();
        let made =
            inlay_flow::on_large_stack(|| Ok(import_dashboard(&self.workspace, &file))).unwrap().unwrap();
        let Definition::Dashboard(dashboard) = &made.definition else { unreachable!() };
        let ids = dashboard.cards.iter().map(|card| card.id).collect();
        (made, ids)
    }

    fn policy(&self, dataset: &Dataset, filters: Value) -> Policy {
        let policy = Policy {
            name: "Some".into(),
            filters: serde_json::from_value(filters).unwrap(),
            ..Policy::default()
        };
        self.instance.instance.save_policy(&dataset.id, &policy).unwrap()
    }

    async fn ask_token(&self, request: &Value) -> Answer {
        Answer::of(
            self.http.post(self.url("/v1/stories/embed/auth")).bearer_auth(&self.access_token).json(request),
        )
        .await
    }

    /// With every permission, unless `limits` names them.
    async fn try_token(&self, content: &Content, limits: &Value) -> Answer {
        let mut authorization =
            json!({ "token": content.embed_id, "permissions": ["READ", "FILTER", "EXPORT"] });
        authorization.as_object_mut().unwrap().extend(limits.as_object().unwrap().clone());
        self.ask_token(&json!({ "sessionLength": 60, "authorizations": [authorization] })).await
    }

    async fn token(&self, content: &Content, limits: Value) -> String {
        self.try_token(content, &limits).await.json()["authentication"].as_str().unwrap().to_owned()
    }

    async fn post(&self, path: &str, content: &Content, form: &[(&str, &str)]) -> Answer {
        Answer::of(self.http.post(self.url(&format!("{path}/{}", content.embed_id))).form(form)).await
    }

    async fn export(&self, token: &str) -> Answer {
        self.post("/embed/export", &self.card, &[("embedToken", token)]).await
    }

    /// The ships that a token with these limits exports.
    async fn names(&self, limits: Value) -> String {
        self.export(&self.token(&self.card, limits).await).await.names()
    }

    /// A request of the viewer's page.
    async fn ask(&self, content: &Content, token: &str, path: &str, body: Value) -> Answer {
        let url = self.url(&format!("/inlay/embeds/{}{path}", content.embed_id));
        let request = if body.is_null() { self.http.get(url) } else { self.http.post(url).json(&body) };
        Answer::of(request.bearer_auth(token)).await
    }
}

fn filter(column: &str, operator: &str, values: Value) -> Value {
    json!({ "column": column, "operator": operator, "values": values })
}

fn only_oslo() -> Value {
    json!({ "filters": [filter("Port", "IN", json!(["Oslo"]))] })
}

fn sql(text: &str) -> Value {
    json!({ "sqlFilters": [{ "sqlFilter": text }] })
}

/// One of a JWT's first two parts.
fn decoded(token: &str, part: usize) -> Value {
    use base64::prelude::*;
    serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(token.split('.').nth(part).unwrap()).unwrap())
        .unwrap()
}

pub async fn access_token(site: &TestInstance, user_id: i64, scopes: &[Scope]) -> String {
    let client = site.workspace.create_client(user_id, "Host", scopes).unwrap();
    let request = site.http.get(site.url("/oauth/token?grant_type=client_credentials"));
    let answer = Answer::of(request.basic_auth(client.id, Some(client.secret))).await.json();
    answer["access_token"].as_str().unwrap().to_owned()
}
