//! The routes that read one document, or write any. Each request is one transaction.

use std::ops::ControlFlow;

use inlay_workspace::{Collection, Document, DocumentAction, Documents, Error};
use serde_json::{Value, json};

use super::mongo::{Condition, Update, date, without_dates};
use super::{Call, access, decoded};
use crate::apps::CUSTOMER;
use crate::{ApiError, Result};

/// A collection as one user may act on it.
pub struct Scope {
    pub collection: Collection,
    visible: Condition,
}

impl Scope {
    pub fn of(call: &Call, action: DocumentAction) -> Result<Self> {
        let collection = call.collection(match action {
            DocumentAction::Read => "read_content",
            DocumentAction::Update => "update_content",
            DocumentAction::Delete => "delete_content",
        })?;
        Ok(Self { visible: access::visible(&collection, &call.visitor.principal.user, action)?, collection })
    }

    /// The document as queries see it, unless a document filter hides it.
    pub fn see(&self, document: Document) -> Option<Value> {
        Some(view(&self.collection, document)).filter(|view| self.visible.matches(view))
    }

    fn allows(&self, document: &Document) -> bool {
        self.see(document.clone()).is_some()
    }

    /// A hidden document is as missing as one that never was.
    fn get(&self, documents: &Documents, id: &str) -> Result<Document, Error> {
        let missing =
            || Error::NotFound(format!("The collection \"{}\" has no document {id}.", self.collection.name));
        documents.get(id)?.filter(|document| self.allows(document)).ok_or_else(missing)
    }
}

fn view(collection: &Collection, document: Document) -> Value {
    let mut view = json!({
        "id": document.id,
        "datastoreId": collection.app,
        "collectionId": collection.id,
        "customer": CUSTOMER,
        "syncRequired": document.revision > collection.synced_revision,
        "owner": document.owner,
        "createdBy": document.owner,
        "createdOn": date(document.created_at),
        "updatedOn": date(document.updated_at),
        "updatedBy": document.updated_by,
    });
    view["content"] = document.content;
    view
}

/// From how queries see a document to how the API answers with it.
pub fn present(call: &Call, mut view: Value) -> Value {
    for key in ["createdOn", "updatedOn"] {
        view[key] = without_dates(view[key].take());
    }
    for key in ["owner", "createdBy", "updatedBy"] {
        view[key] = call.user(view[key].as_i64().unwrap_or_default());
    }
    if let Some(fields) = view.as_object_mut().filter(|_| !call.is_v2) {
        fields.shift_remove("createdBy");
    }
    view
}

/// The examples of domo.js leave the wrapper out.
fn content(call: &Call, body: Value) -> Result<Value> {
    let Value::Object(mut fields) = body else {
        return Err(ApiError::bad_request("A document must be an object such as {\"content\": {…}}."));
    };
    Ok(fields.shift_remove("content").unwrap_or_else(|| {
        call.visitor.notes.domo("Domo's AppDB is documented to need a document's fields inside \"content\".");
        fields.into()
    }))
}

fn list(call: &Call) -> Result<Vec<Value>> {
    match call.json()? {
        Value::Array(documents) => Ok(documents),
        _ => Err(ApiError::bad_request("The body of a bulk call must be an array of documents.")),
    }
}

pub fn create(call: &Call) -> Result<Value> {
    let (collection, content) = (call.collection("create_content")?, content(call, call.json()?)?);
    let document = call
        .workspace()
        .edit_documents(&collection, |documents| documents.create(content, call.visitor.user_id()))?;
    Ok(present(call, view(&collection, document)))
}

pub fn get(call: &Call) -> Result<Value> {
    let scope = Scope::of(call, DocumentAction::Read)?;
    let document = call
        .workspace()
        .read_documents(&scope.collection, |documents| scope.get(documents, &call.path["id"]))?;
    Ok(present(call, view(&scope.collection, document)))
}

pub fn replace(call: &Call) -> Result<Value> {
    let (scope, content) = (Scope::of(call, DocumentAction::Update)?, content(call, call.json()?)?);
    let document = call.workspace().edit_documents(&scope.collection, |documents| {
        let document = scope.get(documents, &call.path["id"])?;
        documents.update(Document { content, ..document }, call.visitor.user_id())
    })?;
    Ok(present(call, view(&scope.collection, document)))
}

pub fn delete(call: &Call) -> Result<Value> {
    let scope = Scope::of(call, DocumentAction::Delete)?;
    call.workspace().edit_documents(&scope.collection, |documents| {
        let document = scope.get(documents, &call.path["id"])?;
        documents.delete(&document.id)
    })?;
    Ok(Value::Null)
}

pub fn create_many(call: &Call) -> Result<Value> {
    let collection = call.collection("create_content")?;
    let contents = list(call)?.into_iter().map(|body| content(call, body)).collect::<Result<Vec<_>>>()?;
    let count = contents.len();
    call.workspace().edit_documents(&collection, |documents| {
        contents
            .into_iter()
            .try_for_each(|content| documents.create(content, call.visitor.user_id()).map(drop))
    })?;
    Ok(json!({ "Created": count }))
}

/// A document with no id, or with one that is unknown, is created under a new one.
pub fn upsert_many(call: &Call) -> Result<Value> {
    let (scope, user) = (Scope::of(call, DocumentAction::Update)?, call.visitor.user_id());
    let may_create = access::require(&call.visitor, &scope.collection, "create_content");
    let read = |body: Value| Ok((body["id"].as_str().map(str::to_owned), content(call, body)?));
    let entries = list(call)?.into_iter().map(read).collect::<Result<Vec<_>>>()?;
    let (mut updated, mut created) = (0, 0);
    call.workspace().edit_documents(&scope.collection, |documents| {
        for (id, content) in entries {
            match id.map(|id| documents.get(&id)).transpose()?.flatten() {
                Some(document) if scope.allows(&document) => {
                    documents.update(Document { content, ..document }, user)?;
                    updated += 1;
                }
                Some(_) => {}
                None => {
                    may_create.clone().map_err(|refusal| Error::Protected(refusal.message))?;
                    documents.create(content, user)?;
                    created += 1;
                }
            }
        }
        Ok(())
    })?;
    Ok(json!({ "Updated": updated, "Created": created }))
}

pub fn delete_many(call: &Call) -> Result<Value> {
    let (scope, mut deleted) = (Scope::of(call, DocumentAction::Delete)?, 0);
    call.workspace().edit_documents(&scope.collection, |documents| {
        for id in call.listed("ids") {
            if documents.get(id)?.is_some_and(|document| scope.allows(&document)) {
                documents.delete(id)?;
                deleted += 1;
            }
        }
        Ok(())
    })?;
    Ok(json!({ "Deleted": deleted }))
}

/// Answers with the number of documents that matched.
pub fn update_matching(call: &Call) -> Result<Value> {
    let (scope, body) = (Scope::of(call, DocumentAction::Update)?, call.json()?);
    let part =
        |name: &str| body.get(name).cloned().map(decoded).ok_or_else(|| format!("The body needs \"{name}\""));
    let query = part("query").and_then(|query| Condition::parse(&query)).map_err(super::search::refusal)?;
    let update =
        part("operation").and_then(|operation| Update::parse(&operation)).map_err(super::search::refusal)?;

    let count = call.workspace().edit_documents(&scope.collection, |documents| {
        let mut ids = Vec::new();
        documents.scan(|document| {
            let id = document.id.clone();
            ids.extend(scope.see(document).filter(|view| query.matches(view)).map(|_| id));
            Ok(ControlFlow::Continue(()))
        })?;
        for id in &ids {
            let document = scope.get(documents, id)?;
            let refusal =
                |problem| Error::Invalid(format!("{problem}, in the document {id}. Nothing was changed."));
            let content =
                update.apply(&view(&scope.collection, document.clone()), &query).map_err(refusal)?;
            documents.update(Document { content, ..document }, call.visitor.user_id())?;
        }
        Ok(ids.len())
    })?;
    Ok(count.into())
}
