/** For the screen and for A4. */
export const REPORT_STYLE = `
body { font: 14px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 860px; margin: 24px auto; padding: 0 12px; }
h1 { font-size: 22px; overflow-wrap: anywhere; }
h2 { font-size: 17px; margin: 26px 0 8px; padding-bottom: 2px; border-bottom: 1px solid #c8ced6; break-after: avoid; }
h3 { font-size: 15px; margin: 20px 0 4px; break-after: avoid; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: 2px 18px 2px 0; }
th { border-bottom: 1px solid #c8ced6; font-weight: 600; }
tr, figure, .short { break-inside: avoid; }
.value { white-space: nowrap; }
.bad { color: #b71c1c; font-weight: 600; }
.remark, footer { color: #55606e; font-size: 13px; }
.lead { break-after: avoid; }
figure { margin: 12px 0; }
figcaption { font-weight: 600; }
svg { width: 100%; height: auto; display: block; }
footer { margin-top: 28px; }
@media screen { .judged tr > :last-child { position: sticky; right: 0; padding: 2px 4px 2px 8px; white-space: nowrap; background: #fff; } }
@media screen and (max-width: 700px) { .judged tr > :last-child { box-shadow: inset 1px 0 #c8ced6; } }
@page { size: A4; margin: 16mm 14mm; }
@media print { body { font-size: 11.5px; margin: 0; padding: 0; } .remark, footer { font-size: 10.5px; } .wide { overflow: visible; } }
`;
