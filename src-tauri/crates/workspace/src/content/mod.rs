//! Cards, dashboards and the other things that can be embedded, with the viewers saved for each.

mod definition;
mod viewers;

pub use definition::{
    Card, CardField, CardOrder, CardSummary, Chart, Dashboard, DateGrain, Definition, NumberFormat,
    PlacedCard, RemoteEmbed,
};
use rusqlite::{Connection, Row, params};
use serde::{Deserialize, Serialize};
pub use viewers::Viewer;

use crate::{
    Error, Result, Workspace,
    catalogue::{all, from_json, to_json},
};

/// Letters and digits that are not mistaken for each other.
const EMBED_ID_CHARACTERS: &[u8] = b"23456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
const EMBED_ID_LENGTH: usize = 5;
const MAX_DASHBOARD_CARDS: usize = 100;
const MAX_CARD_SPAN: u8 = 12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Content {
    pub id: i64,
    pub embed_id: String,
    pub title: String,
    /// Whether it shows without a token.
    pub is_public: bool,
    pub definition: Definition,
}

impl Content {
    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            embed_id: row.get("embed_id")?,
            title: row.get("title")?,
            is_public: row.get("is_public")?,
            definition: from_json(row, "definition")?,
        })
    }
}

impl Workspace {
    /// In the order of their titles.
    pub fn contents(&self) -> Result<Vec<Content>> {
        self.query(everything)
    }

    pub fn content(&self, id: i64) -> Result<Content> {
        self.query(|connection| by_id(connection, id))
    }

    pub fn content_by_embed_id(&self, embed_id: &str) -> Result<Option<Content>> {
        self.query(|connection| by_embed_id(connection, embed_id))
    }

    pub fn create_content(&self, title: &str, definition: &Definition) -> Result<Content> {
        self.transact(|transaction| {
            check(transaction, title, definition)?;
            let mut embed_id = random_embed_id();
            while by_embed_id(transaction, &embed_id)?.is_some() {
                embed_id = random_embed_id();
            }
            transaction.execute(
                "INSERT INTO content (embed_id, title, definition) VALUES (?, ?, ?)",
                params![embed_id, title.trim(), to_json(definition)?],
            )?;
            by_id(transaction, transaction.last_insert_rowid())
        })
    }

    /// Its embed id and its kind stay.
    pub fn update_content(&self, content: &Content) -> Result<Content> {
        self.transact(|transaction| {
            let stored = by_id(transaction, content.id)?;
            if std::mem::discriminant(&stored.definition) != std::mem::discriminant(&content.definition) {
                return Err(Error::Invalid(format!(
                    "\"{}\" cannot become another kind of content",
                    stored.title
                )));
            }
            check(transaction, &content.title, &content.definition)?;
            write(transaction, content)?;
            by_id(transaction, content.id)
        })
    }

    /// Also takes it off every dashboard.
    pub fn delete_content(&self, id: i64) -> Result<()> {
        self.transact(|transaction| {
            by_id(transaction, id)?;
            for mut content in everything(transaction)? {
                if let Definition::Dashboard(dashboard) = &mut content.definition
                    && dashboard.cards.iter().any(|card| card.id == id)
                {
                    dashboard.cards.retain(|card| card.id != id);
                    write(transaction, &content)?;
                }
            }
            transaction.execute("DELETE FROM content WHERE id = ?", [id])?;
            Ok(())
        })
    }
}

fn everything(connection: &Connection) -> Result<Vec<Content>> {
    all(connection, "SELECT * FROM content ORDER BY title COLLATE NOCASE, id", [], Content::from_row)
}

fn by_id(connection: &Connection, id: i64) -> Result<Content> {
    all(connection, "SELECT * FROM content WHERE id = ?", [id], Content::from_row)?
        .pop()
        .ok_or_else(|| Error::NotFound(format!("There is no card or dashboard with the id {id}")))
}

fn by_embed_id(connection: &Connection, embed_id: &str) -> Result<Option<Content>> {
    Ok(all(connection, "SELECT * FROM content WHERE embed_id = ?", [embed_id], Content::from_row)?.pop())
}

fn write(connection: &Connection, content: &Content) -> Result<()> {
    connection.execute(
        "UPDATE content SET title = ?, is_public = ?, definition = ? WHERE id = ?",
        params![content.title.trim(), content.is_public, to_json(&content.definition)?, content.id],
    )?;
    Ok(())
}

fn check(connection: &Connection, title: &str, definition: &Definition) -> Result<()> {
    let refuse = |message: String| Err(Error::Invalid(message));
    if title.trim().is_empty() {
        return refuse("Give it a title".into());
    }
    let Definition::Dashboard(Dashboard { cards, .. }) = definition else { return Ok(()) };
    if cards.len() > MAX_DASHBOARD_CARDS {
        return refuse(format!("A dashboard holds at most {MAX_DASHBOARD_CARDS} cards"));
    }
    for (index, placed) in cards.iter().enumerate() {
        let Content { title, definition, .. } = by_id(connection, placed.id)?;
        if !matches!(definition, Definition::Card(_) | Definition::App { .. }) {
            return refuse(format!("\"{title}\" is not a card or an app, so it cannot be on a dashboard"));
        }
        if cards[..index].iter().any(|earlier| earlier.id == placed.id) {
            return refuse(format!("\"{title}\" is on the dashboard twice"));
        }
        if ![placed.width, placed.height].iter().all(|span| (1..=MAX_CARD_SPAN).contains(span)) {
            return refuse(format!("The width and height of \"{title}\" must be from 1 to {MAX_CARD_SPAN}"));
        }
    }
    Ok(())
}

fn random_embed_id() -> String {
    let pick = || char::from(EMBED_ID_CHARACTERS[rand::random_range(..EMBED_ID_CHARACTERS.len())]);
    std::iter::repeat_with(pick).take(EMBED_ID_LENGTH).collect()
}
