//! `inlay connection`: where real Domo instances are, for `pull` and `push`.

use inlay_remote::SecretKind;
use inlay_workspace::Connection;
use itertools::Itertools;
use serde_json::json;

use crate::{Outcome, options::Options};

#[derive(clap::Subcommand)]
pub enum ConnectionCommand {
    /// Add a connection, or change the one with this name. Its secrets come from the environment or the keychain
    Add {
        name: String,
        /// The company's own address, such as acme.domo.com
        #[arg(long, value_name = "HOST")]
        instance: String,
        /// The id of an OAuth client with the data scope
        #[arg(long, value_name = "ID")]
        client_id: String,
        #[arg(long, value_name = "HOST", default_value = "api.domo.com")]
        api: String,
        #[arg(long, value_name = "HOST", default_value = "public.domo.com")]
        embed: String,
    },
    /// List the connections
    List,
    /// Remove a connection, and its secrets from the keychain
    Remove { name: String },
}

impl ConnectionCommand {
    pub fn run(self, options: &Options) -> Outcome {
        let workspace = options.workspace()?;
        match self {
            Self::Add { name, instance, client_id, api, embed } => {
                let id = workspace.find_connection(&name).map(|known| known.id).unwrap_or_default();
                let wanted = Connection {
                    id,
                    name,
                    api_url: api,
                    embed_url: embed,
                    instance_url: instance,
                    client_id,
                };
                let connection = inlay_remote::save_connection(&workspace, &wanted)?;
                let [secret, token] = SecretKind::ALL.map(|kind| kind.variable(&connection));
                options.print(&connection, || {
                    format!("Saved. Set {secret} and {token}, or enter the two in the window.")
                })
            }
            Self::List => {
                let connections = workspace.connections()?;
                let mut lines = connections
                    .iter()
                    .map(|connection| format!("{:?}  {}", connection.name, connection.instance_url));
                options.print_list(&connections, "connections", || lines.join("\n"))
            }
            Self::Remove { name } => {
                let connection = inlay_remote::delete_connection(&workspace, &name)?;
                options.print(&json!({ "id": connection.id }), || format!("Removed {:?}", connection.name))
            }
        }
    }
}
