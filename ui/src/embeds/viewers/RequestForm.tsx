import { Checkbox, Field, NumberInput } from "../../components";
import { Filters, type KnownDatasets, Redirects, RowPolicies, SqlFilters } from "./limits";
import type { Authorization, TokenRequest } from "./request";

const PERMISSIONS = { READ: "Read", FILTER: "Filter", EXPORT: "Export" };

interface RequestFormProps {
  request: TokenRequest;
  /** Which of its authorizations is this embed's. */
  entry: number;
  datasets?: KnownDatasets;
  onChange: (request: TokenRequest) => void;
}

export function RequestForm({ request, entry, datasets, onChange }: RequestFormProps) {
  const authorization = request.authorizations[entry] as Authorization;
  const { permissions } = authorization;
  const change = (changes: Partial<Authorization>) =>
    onChange({
      ...request,
      authorizations: request.authorizations.with(entry, { ...authorization, ...changes }),
    });

  const limits = { authorization, datasets, onChange: change };
  return (
    <>
      <div className="row embeds-permissions">
        <fieldset className="grow">
          <legend>Permissions</legend>
          {Object.entries(PERMISSIONS).map(([name, label]) => (
            <Checkbox
              key={name}
              label={label}
              checked={permissions.includes(name)}
              onChange={(isGiven) =>
                change({
                  permissions: isGiven ? [...permissions, name] : permissions.filter((kept) => kept !== name),
                })
              }
            />
          ))}
        </fieldset>
        <Field label="Session, in minutes">
          <NumberInput
            value={request.sessionLength ?? null}
            min={0}
            fractions
            placeholder="480"
            onChange={(minutes) => onChange({ ...request, sessionLength: minutes ?? undefined })}
          />
        </Field>
      </div>

      <Filters {...limits} />
      <SqlFilters {...limits} />
      <RowPolicies {...limits} />
      <Redirects {...limits} />
    </>
  );
}
