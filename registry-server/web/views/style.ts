// System fonts only, so that a page is one request and the stylesheet one more.

export const STYLE = `
:root {
  --page: #fff; --panel: #f7f6f3; --rule: #e3e0d9; --ink: #201e1b; --quiet: #69645b; --accent: #a84b05;
  --good: #17663a; --good-bg: #e4f4e9; --warn: #7a5200; --warn-bg: #fdf2d3; --bad: #a8231c; --bad-bg: #fdeae7;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #171615; --panel: #211f1d; --rule: #383531; --ink: #ebe8e2; --quiet: #a59f94; --accent: #f5a55c;
    --good: #86d9a5; --good-bg: #18301f; --warn: #f0cd72; --warn-bg: #352b10; --bad: #ffa097; --bad-bg: #3b1c19;
  }
}

* { box-sizing: border-box; }
html { -webkit-text-size-adjust: 100%; }
body {
  display: flex; flex-direction: column; min-height: 100vh; margin: 0; background: var(--page); color: var(--ink);
  font: 1rem/1.55 system-ui, -apple-system, "Segoe UI", "Liberation Sans", sans-serif; overflow-wrap: anywhere;
}
a { color: var(--accent); text-decoration: none; }
a:hover, p a, .prose a { text-decoration: underline; text-decoration-thickness: 1px; text-underline-offset: .18em; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
h1 { margin: 0 0 .75rem; font-size: 1.9rem; line-height: 1.2; letter-spacing: -.02em; }
p { margin: 0 0 .75rem; }
code, pre, .line { font-family: var(--mono); font-size: .85rem; }
pre { margin: 0 0 1rem; padding: .8rem 1rem; overflow-x: auto; border: 1px solid var(--rule); border-radius: 8px; background: var(--panel); }
input, select, button { min-width: 0; padding: .42rem .75rem; border: 1px solid var(--rule); border-radius: 8px; background: var(--page); color: inherit; font: inherit; }
button { flex: none; background: var(--panel); cursor: pointer; }
button:hover { border-color: var(--quiet); }
.primary, .hero button { border-color: var(--accent); background: var(--accent); color: var(--page); font-weight: 600; }
time, .quiet, .version { color: var(--quiet); font-weight: 400; }
time { white-space: nowrap; }
section { margin-bottom: 1.75rem; }
section > h2 { margin: 0 0 .6rem; color: var(--quiet); font-size: .75rem; letter-spacing: .07em; text-transform: uppercase; }
table { border-collapse: collapse; overflow-wrap: normal; }
th { text-align: left; }
.right { text-align: right; font-variant-numeric: tabular-nums; }
.center { text-align: center; }
.keywords, .cards, .rows, .ruled, .items { margin: 0; padding: 0; list-style: none; }

.wrap { width: 100%; max-width: 70rem; margin: 0 auto; padding: 0 1.5rem; }
main.wrap { flex: 1; padding-top: 2rem; }
footer.wrap { display: flex; gap: 1.5rem; padding-block: 2.5rem 1.5rem; font-size: .875rem; }
footer a { color: var(--quiet); }
.top { border-bottom: 1px solid var(--rule); background: var(--panel); }
.top .wrap { display: flex; flex-wrap: wrap; align-items: center; gap: .6rem 1.5rem; min-height: 3.75rem; padding-block: .6rem; }
.brand { display: flex; align-items: center; gap: .5rem; margin-right: auto; color: inherit; font-size: 1.1rem; font-weight: 700; }
.brand svg { width: 1.6rem; height: 1.6rem; }
.search, .account { display: flex; align-items: center; gap: .5rem; }
.search input, .search select { flex: 1; }
.search label { flex: none; }
.top .search { flex: 0 1 26rem; }
.account { gap: .75rem; }

.hero { max-width: 40rem; margin: 2rem auto 3.5rem; text-align: center; }
.hero h1 { font-size: 2.5rem; }
.hero p { margin-bottom: 1.5rem; color: var(--quiet); }
.hero input, .hero button { padding: .7rem 1.1rem; font-size: 1.05rem; }
.alone { max-width: 28rem; margin: 2rem auto; }
.alone.wide { max-width: 40rem; }
.status { margin: 0; color: var(--quiet); font-family: var(--mono); }
.sign-in { display: grid; gap: .5rem; margin: 1.25rem 0 2rem; }
.sign-in label { font-weight: 600; }
.steps { margin-top: 1.5rem; padding-left: 1.5rem; }
.steps li { margin-bottom: 1.5rem; }
.command { margin: .5rem 0; padding: .65rem .9rem; white-space: pre-wrap; }
.command::before { content: "$ "; color: var(--quiet); }
.command code, .hash { user-select: all; }

.cards li { display: flex; flex-wrap: wrap; align-content: start; align-items: baseline; gap: .15rem .5rem; padding: .85rem 0; border-bottom: 1px solid var(--rule); }
.cards a { font-size: 1.05rem; font-weight: 650; }
.cards p { width: 100%; margin: 0; overflow: hidden; }
.cards time, .rows time { margin-left: auto; font-size: .85rem; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(19rem, 100%), 1fr)); gap: .9rem; }
.grid li { padding: .9rem 1.1rem; border: 1px solid var(--rule); border-radius: 10px; }
.pager { display: grid; grid-template-columns: 1fr auto 1fr; margin-top: 1.5rem; }
.pager span { grid-column: 2; color: var(--quiet); }
.pager [rel="next"] { text-align: right; }
.badge { display: inline-block; padding: 0 .55em; border-radius: 1em; background: var(--rule); font: 600 .75rem/1.7 system-ui, "Liberation Sans", sans-serif; letter-spacing: 0; vertical-align: middle; }
.badge + .badge { margin-left: .3rem; }
.good { background: var(--good-bg); color: var(--good); }
.warn { background: var(--warn-bg); color: var(--warn); }
.bad { background: var(--bad-bg); color: var(--bad); }
.notice { margin-bottom: 1rem; padding: .7rem 1rem; overflow: hidden; border-left: 3px solid; border-radius: 4px 8px 8px 4px; }
.notice + .columns { margin-top: 1.75rem; }
.notice p { margin: 0; color: var(--ink); }
.notice .badge { box-shadow: inset 0 0 0 1px; }

.cog h1 { margin-bottom: .4rem; }
.cog h1 .version { font-size: 1.25rem; letter-spacing: 0; }
.lead { max-width: 48rem; overflow: hidden; font-size: 1.1rem; }
.keywords { display: flex; flex-wrap: wrap; gap: .4rem; }
.keywords a { display: block; padding: .05rem .65rem; border: 1px solid var(--rule); border-radius: 1rem; color: var(--quiet); font-size: .85rem; }
.tabs { display: flex; flex-wrap: wrap; gap: 0 1.6rem; margin: 1.1rem 0 1.75rem; border-bottom: 1px solid var(--rule); }
.tabs a { margin-bottom: -1px; padding: .55rem 0; border-bottom: 2px solid transparent; color: var(--quiet); }
.tabs a:hover { color: var(--ink); text-decoration: none; }
.tabs [aria-current="page"] { border-color: var(--accent); color: var(--ink); font-weight: 600; }
.tabs span { padding: .05rem .45rem; border-radius: 1rem; background: var(--panel); font-size: .8rem; }
.columns { display: grid; grid-template-columns: minmax(0, 1fr) 21rem; gap: 0 3.5rem; }
.overview { grid-template-rows: auto 1fr; }
.install { grid-area: 1 / 2; }
.reading { grid-area: 1 / 1 / 3; }
aside { font-size: .925rem; }
dl { margin: 0; }
dl div { display: grid; grid-template-columns: 6rem minmax(0, 1fr); align-items: baseline; padding: .16rem 0; }
dt { color: var(--quiet); }
dd { margin: 0; }
.hash { display: block; max-width: 32.5ch; color: var(--quiet); font-size: .75rem; word-break: break-all; }
.hash + .hash { margin-top: .5rem; }
.rows li, .ruled li { display: flex; flex-wrap: wrap; align-items: baseline; gap: .1rem .6rem; padding: .16rem 0; }
.rows p { width: 100%; margin: 0; overflow: hidden; font-size: .85rem; }
.ruled li { padding: .45rem 0; border-top: 1px solid var(--rule); }
.ruled .name { min-width: 8rem; font-weight: 600; }
.versions { width: 100%; }
.versions th { color: var(--quiet); font-size: .85rem; font-weight: 600; }
.versions :is(th, td) { padding: .55rem 1rem .55rem 0; border-bottom: 1px solid var(--rule); vertical-align: baseline; white-space: nowrap; }
.versions :is(th, td):last-child { padding-right: 0; }
.versions td:first-child { width: 50%; overflow-wrap: anywhere; white-space: normal; }
.versions a { font-weight: 600; }
.versions p { margin: 0; font-size: .875rem; }

.toolbar { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: .6rem 1rem; margin-bottom: 1rem; }
.toolbar p { margin: 0; }
.toolbar form { max-width: 100%; }
.items li { margin-bottom: .75rem; padding-bottom: .45rem; overflow: hidden; border: 1px solid var(--rule); border-radius: 8px; }
.items h2 { margin: 0 0 .45rem; padding: .45rem 1rem; border-bottom: 1px solid var(--rule); background: var(--panel); font: 700 .9rem/1.6 var(--mono); }
.line { display: block; padding: .15rem 1rem .15rem 2.5rem; text-indent: -1.5rem; text-decoration: none; }
.member { margin-left: 1.5rem; }
del.line { background: var(--bad-bg); }
ins.line { background: var(--good-bg); }
del.line::before { content: "− "; color: var(--bad); }
ins.line::before { content: "+ "; color: var(--good); }

.prose { margin-bottom: 2.25rem; overflow: hidden; }
.prose :is(h2, h3, h4, h5, h6) { margin: 1.6rem 0 .6rem; font-size: 1rem; line-height: 1.3; }
.prose h2 { font-size: 1.45rem; }
.prose h3 { font-size: 1.2rem; }
.prose > :first-child { margin-top: 0; }
.prose :not(pre) > code, .alone p code { padding: .1em .35em; border-radius: 4px; background: var(--panel); }
.prose blockquote { margin: 0 0 1rem; padding-left: 1rem; border-left: 3px solid var(--rule); color: var(--quiet); }
.prose :is(ul, ol) { padding-left: 1.6rem; }
.prose :is(th, td) { padding: .4rem .9rem; border: 1px solid var(--rule); }
.prose th { background: var(--panel); }
.prose hr { margin: 1.5rem 0; border: 0; border-top: 1px solid var(--rule); }
.scroll { margin-bottom: 1rem; overflow-x: auto; }
pre.plain { white-space: pre-wrap; }
.image { padding: .1em .45em; border: 1px dashed var(--quiet); border-radius: 4px; font-size: .85em; }

@media (max-width: 52rem) {
  .wrap { padding-inline: 1rem; }
  main.wrap { padding-top: 1.25rem; }
  .top .search { flex-basis: 100%; order: 1; }
  h1 { font-size: 1.55rem; }
  .hero { margin: 1rem auto 2.25rem; }
  .hero h1 { font-size: 1.9rem; }
  .columns { display: block; }
  .columns > div + aside { margin-top: 1.75rem; }
  .tabs { gap: .35rem; margin-bottom: 1.25rem; border: 0; font-size: .85rem; }
  .tabs span { padding: 0; background: none; }
  .tabs a { flex: auto; margin: 0; padding: .4rem .45rem; text-align: center; border: 1px solid var(--rule); border-radius: 8px; }
  .tabs a[aria-current="page"] { border-color: var(--accent); }
  .roomy { display: none; }
  .toolbar form { flex: 1 1 100%; }
}
`;
