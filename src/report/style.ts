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
.verdict { margin: 12px 0; padding: 8px 12px; border-left: 6px solid var(--tone); background: #f3f5f7; color: inherit; font-weight: 400; }
.verdict b { display: block; font-size: 1.5em; color: var(--tone); }
.good {--tone: #1b7f4b; } .bad {--tone: #b71c1c; } .open {--tone: #946200; }
.bars { width: 100%; margin-top: 12px; }
.bars td, .bars th { padding: 1px 10px 1px 0; white-space: nowrap; vertical-align: middle; }
.bar { width: 30%; min-width: 90px; }
.bar div { position: relative; height: 10px; background: #e6eaee; }
.bar span { display: block; height: 100%; background: var(--tone); }
.bar div::after { content: ""; position: absolute; left: 66.67%; top: -4px; bottom: -4px; border-left: 1.5px solid #1c2430; }
.sheet { break-after: page; print-color-adjust: exact; }
@media screen { .judged tr > :last-child { position: sticky; right: 0; padding: 2px 4px 2px 8px; white-space: nowrap; background: #fff; } }
@media screen and (max-width: 700px) { .judged tr > :last-child { box-shadow: inset 1px 0 #c8ced6; } }
@page { size: A4; margin: 16mm 14mm; @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 10px sans-serif; color: #55606e; } }
@media print { body { font-size: 11.5px; margin: 0; padding: 0; } .remark, footer { font-size: 10.5px; } .wide { overflow: visible; } }
`;
