//! `inlay card`: cards to embed, without a window.

use std::path::PathBuf;

use inlay_workspace::{Card, Content, Definition};
use itertools::Itertools;
use serde_json::json;

use crate::Outcome;
use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum CardCommand {
    /// Make a table card of all a dataset's columns
    Create {
        /// The dataset's name or id
        #[arg(long)]
        dataset: String,
        /// The card's title [default: the dataset's name]
        #[arg(long)]
        title: Option<String>,
        /// Show it to anyone who has its address, without a token
        #[arg(long)]
        public: bool,
    },
    /// Make a dashboard and its cards from a JSON file
    Import {
        /// The dashboard's title, cards and filter bar
        file: PathBuf,
    },
    /// List cards, dashboards and apps with their embed ids
    List,
    /// Delete a card or a dashboard
    Delete {
        /// Its embed id
        embed_id: String,
    },
}

impl CardCommand {
    pub fn run(self, options: &Options) -> Outcome {
        let workspace = options.workspace()?;
        match self {
            Self::Create { dataset, title, public } => {
                let dataset = workspace.find(&dataset)?;
                let definition = Definition::Card(Card { dataset_id: dataset.id, ..Card::default() });
                let mut card = workspace.create_content(&title.unwrap_or(dataset.name), &definition)?;
                if public {
                    card.is_public = true;
                    workspace.update_content(&card)?;
                }
                options.print(&json!({ "id": card.id, "embedId": card.embed_id }), || {
                    format!("Made the card {:?} with the embed id {}.", card.title, card.embed_id)
                })
            }
            Self::Import { file } => {
                let text = std::fs::read_to_string(&file)
                    .map_err(|cause| format!("Cannot read {}: {cause}", file.display()))?;
                let made = inlay_instance::card::import_dashboard(&workspace, &text)?;
                options.print(&made, || {
                    format!("Made the dashboard {:?} with the embed id {}.", made.title, made.embed_id)
                })
            }
            Self::List => {
                let mut contents = workspace.contents()?;
                contents.retain(|content| !matches!(content.definition, Definition::Remote(_)));
                options.print_list(&contents, "cards", || contents.iter().map(describe).join("\n"))
            }
            Self::Delete { embed_id } => {
                let content = workspace.content_by_embed_id(&embed_id)?;
                let content = content.ok_or_else(|| format!("Nothing has the embed id \"{embed_id}\"."))?;
                if matches!(content.definition, Definition::App { .. }) {
                    return Err(format!("{:?} is an app. Remove it on the Apps page.", content.title).into());
                }
                workspace.delete_content(content.id)?;
                options.print(&json!({ "id": content.id }), || format!("Deleted {:?}.", content.title))
            }
        }
    }
}

fn describe(content: &Content) -> String {
    let kind = match content.definition {
        Definition::Card(_) => "card",
        Definition::Dashboard(_) => "dashboard",
        Definition::App { .. } => "app",
        Definition::Remote(_) => "remote",
    };
    format!("{}  {kind:9}  {:?}", content.embed_id, content.title)
}
