//! MongoDB's languages, as cases. The expected values are model-labelled from MongoDB's documented behaviour.

use reqwest::Method;
use serde_json::{Value, json};

use super::support::{Copy, TestApp, answer, refused};
use crate::support::TestInstance;

const DOCUMENTS: &str = "/domo/datastores/v1/collections/Ships/documents";

async fn with_ships(site: &TestInstance) -> Copy {
    let copy =
        TestApp::add(site, json!({"name": "App", "collections": [{"name": "Ships"}]})).await.load().await;
    let ships = json!([
        {"content": {"name": "a", "port": "Oslo", "tons": 40, "tags": ["x", "y"], "built": "2031-04-09", "crew": [{"age": 20, "job": "cook"}, {"age": 50}]}},
        {"content": {"name": "b", "port": "oslo", "tons": 2.5, "tags": ["y"], "built": "2029-01-01T10:00:00Z", "sunk": null}},
        {"content": {"name": "c", "port": "Bergen", "tons": "40", "tags": [], "sunk": true, "crew": [{"age": 50, "job": "cook"}]}},
        {"content": {"name": "d", "port": "Oslo", "tons": 10.0, "size": {"long": 3}}},
    ]);
    assert_eq!(
        answer(copy.send(Method::POST, &format!("{DOCUMENTS}/bulk"), ships)).await,
        json!({"Created": 4})
    );
    copy
}

fn cases(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines()
        .filter_map(|line| line.split_once("  =>"))
        .map(|(given, expected)| (given.trim(), expected.trim()))
}

fn parsed(json: &str) -> Value {
    serde_json::from_str(json).expect(json)
}

fn names(documents: Value) -> String {
    documents
        .as_array()
        .unwrap()
        .iter()
        .map(|document| document["content"]["name"].as_str().unwrap())
        .collect()
}

#[tokio::test]
async fn queries() {
    let site = TestInstance::start().await;
    let copy = with_ships(&site).await;
    let queries = r#"
        {}  => abcd
        "{\"content.port\": \"Oslo\"}"  => ad
        {"content.tons": 10}  => d
        {"content.tons": {"$gt": 2.5, "$lte": 40}}  => ad
        {"content.tons": {"$gte": "4"}}  => c
        {"content.tons": {"$ne": 40}}  => bcd
        {"content.tons": {"$in": [2.5, "40"]}}  => bc
        {"content.tons": {"$mod": [20, 0]}}  => a
        {"content.tons": {"$type": "string"}}  => c
        {"content.tons": {"$not": {"$lt": 20}}}  => ac
        {"content.sunk": null}  => abd
        {"content.sunk": {"$exists": true}}  => bc
        {"content.sunk": {"$nin": [null]}}  => c
        {"content.tags": "y"}  => ab
        {"content.tags": ["y"]}  => b
        {"content.tags": {"$ne": "x"}}  => bcd
        {"content.tags.1": "y"}  => a
        {"content.tags": {"$all": ["y", "x"]}}  => a
        {"content.tags": {"$size": 0}}  => c
        {"content.size": {"long": 3}}  => d
        {"content.crew.age": 50, "content.crew.job": "cook"}  => ac
        {"content.crew": {"$elemMatch": {"age": {"$gt": 30}, "job": "cook"}}}  => c
        {"content.port": {"$regex": "^os", "$options": "i"}}  => abd
        {"content.port": {"$regex": "^(?!O)"}}  => bc
        {"$or": [{"content.name": "a"}, {"$and": [{"content.port": "Oslo"}, {"content.tons": 10}]}]}  => ad
        {"$nor": [{"content.name": "a"}, {"content.name": "b"}]}  => cd
        {"owner": "1", "updatedBy": {"$in": [1]}}  => abcd
        {"owner": {"$ne": "1"}}  =>
        {"createdOn": {"$gt": {"$date": "2020-01-01T00:00:00.000+0000"}}}  => abcd
        {"createdOn": {"$gt": "2020-01-01"}}  =>
        {"content.built": {"$gt": {"$date": "2020-01-01T00:00:00Z"}}}  =>
        {"$expr": {"$gt": [{"$toDate": "$content.built"}, {"$date": "2030-01-01T00:00:00Z"}]}}  => a
        {"$expr": {"$eq": [{"$multiply": [{"$toInt": "$content.tons"}, 2]}, 80]}}  => ac
        {"$where": "true"}  => !$where
        {"content.tons": {"$near": 1}}  => !$near
        {"content.tons": {"$in": 1}}  => !needs an array
        {"content.port": {"$regex": "("}}  => !$regex
        {"createdOn": {"$gt": {"$date": "soon"}}}  => !$date
        {"$expr": {"$gt": [1]}}  => !takes 2
        {"$or": []}  => !$or
        []  => !must be an object
    "#;
    for (query, expected) in cases(queries) {
        let request = copy.send(Method::POST, &format!("{DOCUMENTS}/query"), parsed(query));
        match expected.strip_prefix('!') {
            Some(words) => drop(refused(request, 400, words).await),
            None => assert_eq!(names(answer(request).await), expected, "{query}"),
        }
    }
}

#[tokio::test]
async fn aggregation_ordering_and_paging() {
    let site = TestInstance::start().await;
    let copy = with_ships(&site).await;
    let query = |version: &str, parameters: &str| {
        copy.send(
            Method::POST,
            &format!("{}/query?{parameters}", DOCUMENTS.replace("v1", version)),
            json!({}),
        )
    };
    assert_eq!(
        names(answer(query("v1", "orderby=content.port descending,content.tons&offset=1&limit=2")).await),
        "da"
    );
    assert_eq!(names(answer(copy.get(&format!("{DOCUMENTS}/?limit=2&offset=1"))).await), "bc");
    refused(query("v1", "unwind=content.tags"), 400, "only with an aggregation").await;
    refused(query("v1", "limit=few"), 400, "limit").await;

    let groups = r#"
        v1 groupby=content.port&count=n&sum=content.tons total&orderby=total descending&limit=2  => [{"port":"Oslo","n":2,"total":50},{"port":"oslo","n":1,"total":2.5}]
        v2 groupby=content.port&avg=content.tons mean&orderby=content.port&limit=2  => [{"_id":"Bergen","mean":null},{"_id":"Oslo","mean":25}]
        v2 groupby=content.port,content.sunk&count=n&orderby=n desc&limit=1  => [{"_id":{"port":"Oslo","sunk":null},"n":2}]
        v1 min=content.tons least, content.name first&max=content.built  => [{"least":2.5,"first":"a","built":"2031-04-09"}]
        v2 unwind=content.tags&groupby=content.tags&count=n  => [{"_id":"x","n":1},{"_id":"y","n":2}]
        v1 unwind=content.crew&sum=content.crew.age years  => [{"years":120}]
    "#;
    for (given, expected) in cases(groups) {
        assert_eq!(answer(query(&given[..2], &given[3..])).await, parsed(expected), "{given}");
    }
}

#[tokio::test]
async fn updates() {
    let site = TestInstance::start().await;
    let copy = with_ships(&site).await;
    let update = |query: Value, operation: Value| {
        copy.send(
            Method::PUT,
            &format!("{DOCUMENTS}/update"),
            json!({"query": query, "operation": operation}),
        )
    };
    let updates = r#"
        {} | {"$set": {"content.a.b": 1, "content.c": [2]}}  => {"a": {"b": 1}, "c": [2]}
        {"a": [1]} | {"$set": {"content.a.2": 3}}  => {"a": [1, null, 3]}
        {"a": 1, "b": [1, 2]} | {"$unset": {"content.a": "", "content.b.0": "", "content.z.z": ""}}  => {"b": [null, 2]}
        {"a": 1, "b": 3} | {"$inc": {"content.a": 0.5, "content.c": 2}, "$mul": {"content.b": 2, "content.d": 2}}  => {"a": 1.5, "b": 6, "c": 2, "d": 0}
        {"a": 5, "b": 5} | {"$min": {"content.a": 3, "content.b": 9}, "$max": {"content.c": 1}}  => {"a": 3, "b": 5, "c": 1}
        {"a": 1} | {"$rename": {"content.a": "content.b.c", "content.z": "content.y"}}  => {"b": {"c": 1}}
        {"a": [1]} | {"$addToSet": {"content.a": {"$each": [1.0, 2, 2]}, "content.b": 1}}  => {"a": [1, 2], "b": [1]}
        {"a": [1, 2], "b": [1, 2]} | {"$pop": {"content.a": 1, "content.b": -1}}  => {"a": [1], "b": [2]}
        {"a": [1, 2, 3], "b": [{"x": 1, "y": 1}, {"x": 2}]} | {"$pull": {"content.a": {"$gt": 1}, "content.b": {"x": 1}}}  => {"a": [1], "b": [{"x": 2}]}
        {"a": [1, 2, 1, 3]} | {"$pullAll": {"content.a": [1, 3]}}  => {"a": [2]}
        {"a": [1, 2]} | {"$push": {"content.a": {"$each": [8, 9], "$position": -1}, "content.b": [1]}}  => {"a": [1, 8, 9, 2], "b": [[1]]}
        {"a": [{"n": 1}, {"n": 3}]} | {"$push": {"content.a": {"$each": [{"n": 2}], "$sort": {"n": -1}, "$slice": -2}}}  => {"a": [{"n": 2}, {"n": 1}]}
        {"a": "x"} | {"$inc": {"content.a": 1}}  => !not a number
        {"a": 1} | {"$push": {"content.a": 1}}  => !not an array
        {"a": 1} | {"$set": {"content.a.b": 1}}  => !cannot hold
        {"a": []} | {"$set": {"content.a.99999999999": 1}}  => !cannot hold
        {} | {"$set": {"owner": 2}}  => !content.owner
        {} | {"content": {"a": 1}}  => !not an operator
        {} | {}  => !needs an update operator
    "#;
    for (given, expected) in cases(updates) {
        let (content, operation) = given.split_once(" | ").unwrap();
        check_update(&copy, content, json!({}), operation, expected).await;
    }

    let ships = json!({"content.name": {"$exists": true}});
    refused(update(ships.clone(), json!({"$inc": {"content.tons": 1}})), 400, "Nothing was changed").await;
    assert_eq!(answer(update(ships, json!({"$currentDate": {"content.seen": true}}))).await, 4);
    assert_eq!(answer(update(json!({"content.name": "z"}), json!({"$set": {"content.a": 1}}))).await, 0);
    let first = answer(copy.get(DOCUMENTS)).await[0]["content"].take();
    assert!(first["tons"] == 40 && first["seen"].as_str().unwrap().ends_with('Z'));
}

#[tokio::test]
async fn positional_updates() {
    let site = TestInstance::start().await;
    let copy = with_ships(&site).await;
    let updates = r#"
        {"a": [5, 7, 7]} | {"content.a": 7} | {"$set": {"content.a.$": 0}}  => {"a": [5, 0, 7]}
        {"a": [1, 5, 9]} | {"content.a": {"$gt": 2, "$size": 3}} | {"$inc": {"content.a.$": 1}}  => {"a": [1, 6, 9]}
        {"a": [{"k": 1}, {"k": 2}]} | {"content.a.k": 2} | {"$set": {"content.a.$.k": 3, "content.a.$.n": 1}}  => {"a": [{"k": 1}, {"k": 3, "n": 1}]}
        {"a": [{"k": 1, "n": 1}, {"k": 1, "n": 2}]} | {"content.a": {"$elemMatch": {"k": 1, "n": 2}}} | {"$unset": {"content.a.$.k": 1}}  => {"a": [{"k": 1, "n": 1}, {"n": 2}]}
        {"a": [{"k": 2, "n": 1}, {"k": 1, "n": 1}]} | {"content.a.k": 1, "content.a.n": 1} | {"$mul": {"content.a.$.n": 4}}  => {"a": [{"k": 2, "n": 1}, {"k": 1, "n": 4}]}
        {"a": [1, 2], "ab": [2]} | {"$or": [{"content.a": 3}, {"content.ab": 2}, {"content.a": 2}]} | {"$set": {"content.a.$": 0}}  => {"a": [1, 0], "ab": [2]}
        {"a": [{"k": 1, "t": [1]}, {"k": 2, "t": [1, 2]}]} | {"content.a.k": 2} | {"$inc": {"content.a.$.t.$[]": 1}}  => {"a": [{"k": 1, "t": [1]}, {"k": 2, "t": [2, 3]}]}
        {"a": [[1], [], [2, 3]], "b": []} | {} | {"$mul": {"content.a.$[].$[]": 2, "content.b.$[]": 2}}  => {"a": [[2], [], [4, 6]], "b": []}
        {"a": [1]} | {} | {"$set": {"content.a.$": 0}}  => !picks no element of content.a
        {"a": [1]} | {"content.a": {"$ne": 2}} | {"$set": {"content.a.$": 0}}  => !picks no element
        {"a": 1} | {"content.a": 1} | {"$set": {"content.a.$": 0}}  => !content.a is not an array
        {"a": [1]} | {} | {"$set": {"content.a.$[x]": 0}}  => !does not support
        {"a": [1]} | {"content.a": 1} | {"$rename": {"content.a.$": "content.b"}}  => !does not support
    "#;
    for (given, expected) in cases(updates) {
        let [content, query, operation] = given.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("{given}")
        };
        check_update(&copy, content, parsed(query), operation, expected).await;
    }
}

/// Stores `content`, and updates it alone. A refusal, marked by `!`, must leave it as it was.
async fn check_update(copy: &Copy, content: &str, mut query: Value, operation: &str, expected: &str) {
    let stored = answer(copy.send(Method::POST, DOCUMENTS, json!({"content": parsed(content)}))).await;
    query["id"] = stored["id"].clone();
    let body = json!({"query": query, "operation": parsed(operation)});
    let request = copy.send(Method::PUT, &format!("{DOCUMENTS}/update"), body);
    match expected.strip_prefix('!') {
        Some(words) => drop(refused(request, 400, words).await),
        None => assert_eq!(answer(request).await, 1),
    }
    let expected = if expected.starts_with('!') { content } else { expected };
    let updated = answer(copy.get(&format!("{DOCUMENTS}/{}", stored["id"].as_str().unwrap()))).await;
    assert_eq!(updated["content"], parsed(expected), "{content} under {operation}");
}
