//! `inlay client` and `inlay token`: the two ways for a program to sign in to the local instance.

use inlay_workspace::{CredentialKind, OWNER_ID, Scope, Workspace};
use itertools::Itertools;
use serde_json::json;

use crate::{Outcome, options::Options};

#[derive(clap::Subcommand)]
pub enum ClientCommand {
    /// Make an OAuth client and show its secret, this once
    Create {
        #[command(flatten)]
        holder: Holder,
        /// A scope that the client may ask for; repeat it for more [default: all]
        #[arg(long = "scope", value_name = "SCOPE", value_parser = parse_scope)]
        scopes: Vec<Scope>,
    },
    #[command(flatten)]
    Manage(Manage),
}

#[derive(clap::Subcommand)]
pub enum TokenCommand {
    /// Make a developer token and show it, this once
    Create(Holder),
    #[command(flatten)]
    Manage(Manage),
}

#[derive(clap::Args)]
pub struct Holder {
    /// What to call it in lists
    #[arg(long, default_value = "Command line")]
    name: String,
    /// The user name or id of the user that it acts as [default: the workspace's owner]
    #[arg(long)]
    user: Option<String>,
}

#[derive(clap::Subcommand)]
pub enum Manage {
    /// List them, without their secrets
    List,
    /// Make one stop working
    Revoke {
        /// Its id, as listed
        id: String,
    },
}

impl ClientCommand {
    pub fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Create { holder, scopes } => {
                let workspace = options.workspace()?;
                let scopes = if scopes.is_empty() { &Scope::ALL } else { scopes.as_slice() };
                let client = workspace.create_client(holder.user_id(&workspace)?, &holder.name, scopes)?;
                options.print(&json!({ "clientId": client.id, "clientSecret": client.secret }), || {
                    format!("Client id:     {}\nClient secret: {}", client.id, client.secret)
                })
            }
            Self::Manage(command) => command.run(CredentialKind::Client, options),
        }
    }
}

impl TokenCommand {
    pub fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Create(holder) => {
                let workspace = options.workspace()?;
                let token = workspace.create_developer_token(holder.user_id(&workspace)?, &holder.name)?;
                options.print(&json!({ "token": token.secret }), || &token.secret)
            }
            Self::Manage(command) => command.run(CredentialKind::DeveloperToken, options),
        }
    }
}

impl Holder {
    fn user_id(&self, workspace: &Workspace) -> inlay_workspace::Result<i64> {
        self.user.as_ref().map_or(Ok(OWNER_ID), |user| Ok(workspace.find_user(user)?.id))
    }
}

impl Manage {
    fn run(self, kind: CredentialKind, options: &Options) -> Outcome {
        let workspace = options.workspace()?;
        let mut credentials = workspace.credentials()?;
        credentials.retain(|credential| credential.kind == kind);
        let plural = if kind == CredentialKind::Client { "clients" } else { "tokens" };
        match self {
            Self::List => options.print_list(&credentials, plural, || {
                let mut lines = credentials.iter().map(|credential| {
                    format!("{}  {:?}  {:?}", credential.id, credential.name, credential.user_name)
                });
                lines.join("\n")
            }),
            Self::Revoke { id } if credentials.iter().all(|credential| credential.id != id) => {
                Err(format!("None of the {plural} has the id {id}.").into())
            }
            Self::Revoke { id } => {
                workspace.revoke_credential(&id)?;
                options.print(&json!({ "id": id }), || format!("Revoked {id}"))
            }
        }
    }
}

fn parse_scope(name: &str) -> Result<Scope, String> {
    Scope::parse(name).ok_or_else(|| format!("use one of {}", Scope::ALL.map(Scope::name).join(", ")))
}
