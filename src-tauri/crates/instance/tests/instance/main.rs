mod apps;
mod embeds;
mod people;
mod server;
mod support;
