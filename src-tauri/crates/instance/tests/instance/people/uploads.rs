//! CSV bodies that a text file of cases cannot spell.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use reqwest::Method;
use serde_json::{Value, json};

use super::{Client, outcome};
use crate::support::TestInstance;

/// The dataset, the body, whether it claims to be gzip, and the rows or the refusal.
type Case<'a> = (&'a str, &'a [u8], bool, Result<Value, (u16, &'a str)>);

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[tokio::test]
async fn bodies_are_read_exactly_or_refused_whole() {
    let site = TestInstance::start().await;
    let client = Client::owner(&site).await;
    let (one, two) = (site.import("One", "a\nx\n").id, site.import("Two", "a,b\nx,y\n").id);
    let packed = gzip(b"p,q\n");
    let cases: [Case; 11] = [
        (&one, b"x\n\n\"\"\r\n\r\n y ", false, Ok(json!([["x"], [null], [null], [null], [" y "]]))),
        (
            &two,
            b"\xef\xbb\xbfa,b\r\n\"1\r\n\r\n2\",\"z\"\r\n\r\nNULL,5\" disk\r\n",
            false,
            Ok(json!([["1\r\n\r\n2", "z"], ["NULL", "5\" disk"]])),
        ),
        (&two, b"", false, Ok(json!([]))),
        (&two, &[packed.clone(), gzip(b"r,s")].concat(), true, Ok(json!([["p", "q"], ["r", "s"]]))),
        (&two, &packed, false, Ok(json!([["p", "q"]]))),
        (&two, &packed[..packed.len() - 6], true, Err((400, "gzip"))),
        (&two, b"p,q\n", true, Err((400, "gzip"))),
        (&two, &gzip(&[b'\n'; 1 << 20]).repeat(129), true, Err((413, "128 MB"))),
        (&two, b"x,y\nx,\"y\nz\n", false, Err((400, "Line 2 of the CSV: a quoted field is never closed"))),
        (&two, b"x,y,z,w\n", false, Err((400, "has more"))),
        (&two, b"x,\xff\n", false, Err((400, "not UTF-8"))),
    ];
    let mut kept = json!(null);
    for (id, body, is_gzip, expected) in cases {
        let request = client.request(Method::PUT, &format!("/v1/datasets/{id}/data")).body(body.to_vec());
        let (status, answer) =
            outcome(request.header("Content-Encoding", if is_gzip { "gzip" } else { "identity" })).await;
        match expected {
            Ok(rows) => kept = rows,
            Err((wanted, words)) => {
                assert!(status == wanted && answer["message"].as_str().unwrap().contains(words), "{answer}")
            }
        }
        let query = format!("/v1/datasets/query/execute/{id}");
        assert_eq!(
            client.ask(Method::POST, &query, json!({ "sql": "SELECT * FROM table" })).await["rows"],
            kept,
            "{answer}"
        );
    }
}

#[tokio::test]
async fn of_two_commits_at_once_only_one_appends() {
    let site = TestInstance::start().await;
    let (client, dataset) = (Client::owner(&site).await, site.import("Numbers", "n\n1\n"));
    let executions =
        format!("/v1/streams/{}/executions", site.workspace.stream_of(&dataset.id).unwrap().unwrap().id);
    let id = &client.ask(Method::POST, &executions, json!({ "updateMethod": "APPEND" })).await["id"];
    let part =
        client.request(Method::PUT, &format!("{executions}/{id}/part/1")).header("Content-Encoding", "gzip");
    assert_eq!(outcome(part.body(gzip(b"2\n3\n"))).await.0, 200);

    let path = format!("{executions}/{id}/commit");
    let (first, second) = tokio::join!(
        client.status(Method::PUT, &path, json!({})),
        client.status(Method::PUT, &path, json!({}))
    );
    assert!((first == 200) != (second == 200), "{first} and {second}");
    assert_eq!(site.workspace.find("Numbers").unwrap().rows, 3);
}

#[tokio::test]
async fn an_import_does_not_bring_back_a_dataset_deleted_during_it() {
    let site = TestInstance::start().await;
    let (workspace, dataset) = (&site.workspace, site.import("Numbers", "n\n1\n"));
    let writer =
        workspace.stage(dataset.target(inlay_workspace::UpdateMethod::Replace), dataset.schema()).unwrap();
    workspace.delete_dataset(&dataset.id).unwrap();
    assert!(workspace.commit_over(&dataset.id, writer.finish().unwrap(), &[]).is_err());
    assert!(workspace.datasets().unwrap().is_empty());
}
