import { COLUMN_TYPES, TypeIcon } from "../components";
import type { Dataset } from "../platform";
import { Listing } from "./parts";

export function Schema({ dataset }: { dataset: Dataset }) {
  return (
    <div className="detail-scroll">
      <Listing label="Schema" headings={["No.", "Column", "Type", "In formulas"]}>
        {dataset.columns.map(({ name, type }, index) => (
          <tr key={name}>
            <td className="muted listing-tight">{index + 1}</td>
            <td className="listing-half">{name}</td>
            <td>
              <span className="row">
                <TypeIcon type={type} />
                {COLUMN_TYPES[type].label}
              </span>
            </td>
            <td className="muted">
              <code>{type}</code>
            </td>
          </tr>
        ))}
      </Listing>
    </div>
  );
}
