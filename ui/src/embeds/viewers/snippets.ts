/** A viewer's request as code for a host's server. Each prints the embed token, and none holds a secret. */

export interface Addresses {
  /** Gives an access token. */
  oauth: string;
  /** Gives an embed token. */
  auth: string;
  /** Shows the embed. */
  page: string;
}

const shellQuote = (text: string) => `'${text.replaceAll("'", "'\\''")}'`;

function curl({ oauth, auth }: Addresses, request: string): string {
  return `ACCESS_TOKEN=$(curl -sS -u "$CLIENT_ID:$CLIENT_SECRET" \\
  ${shellQuote(oauth)} |
  sed -n 's/.*"access_token" *: *"\\([^"]*\\)".*/\\1/p')

curl -sS ${shellQuote(auth)} \\
  -H "Authorization: Bearer $ACCESS_TOKEN" \\
  -H 'Content-Type: application/json' \\
  --data-raw ${shellQuote(request)}
`;
}

function node({ oauth, auth }: Addresses, request: string): string {
  return `const { CLIENT_ID, CLIENT_SECRET } = process.env;

async function json(response) {
  if (!response.ok) throw new Error(\`\${response.status}: \${await response.text()}\`);
  return response.json();
}

const { access_token } = await fetch(${JSON.stringify(oauth)}, {
  headers: { Authorization: \`Basic \${btoa(\`\${CLIENT_ID}:\${CLIENT_SECRET}\`)}\` },
}).then(json);

const request = ${literal(
    request,
    (word) => word,
    (digits) => `"${digits}"`,
  )};

const { authentication } = await fetch(${JSON.stringify(auth)}, {
  method: "POST",
  headers: { Authorization: \`Bearer \${access_token}\`, "Content-Type": "application/json" },
  body: JSON.stringify(request),
}).then(json);

console.log(authentication);
`;
}

const PYTHON_WORDS: Record<string, string> = { true: "True", false: "False", null: "None" };

function python({ oauth, auth }: Addresses, request: string): string {
  return `import base64, json, os
from urllib.request import Request, urlopen

credentials = f"{os.environ['CLIENT_ID']}:{os.environ['CLIENT_SECRET']}"
access_token = json.load(urlopen(Request(
    ${JSON.stringify(oauth)},
    headers={"Authorization": "Basic " + base64.b64encode(credentials.encode()).decode()},
)))["access_token"]

request = ${literal(
    request,
    (word) => PYTHON_WORDS[word] ?? word,
    (digits) => digits,
  )}

answer = json.load(urlopen(Request(
    ${JSON.stringify(auth)},
    data=json.dumps(request).encode(),
    headers={"Authorization": "Bearer " + access_token, "Content-Type": "application/json"},
)))

print(answer["authentication"])
`;
}

/** JSON as a literal of another language, token by token, so that its layout and its digits stay. */
function literal(json: string, word: (word: string) => string, whole: (digits: string) => string): string {
  return json.trim().replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*|true|false|null/g, (token) => {
    if (token.startsWith('"')) return JSON.stringify(JSON.parse(token));
    if (/^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token))) return whole(token);
    return word(token);
  });
}

export const LANGUAGES = { curl, Node: node, Python: python };

/** Throws unless the request is JSON, since other text would become code. */
export function snippet(language: keyof typeof LANGUAGES, addresses: Addresses, request: string): string {
  try {
    JSON.parse(request);
  } catch {
    throw new Error("The request is not JSON, so it cannot be copied as code.");
  }
  return LANGUAGES[language](addresses, request);
}
