mod apps;
mod embeds;
mod server;
mod support;
