import { nameSpan } from "../../server/src/syntax/reading";
import { forEachDescendant } from "../../server/src/syntax/shapes";
import { Sandbox } from "./analyse";

/** Every `cN` is a call, and no `tN` is. */
export const TEMPLATES = {
  haml: `!!!
%p.a#b{ title: c1, "data-a" => c2.size,
  href: "/#{c3}" }= c4
%a(href="/#{c5}" title=@title) t1 #{c6} \\#{t2}
-# t3
  = t4
- if c7
  %b t5
- elsif c8
  != c9
- else
  ~ c10
- case c11
- when 1
  = c12 1,
    c13
- c14.each do |item|
  %li[c15]<= item
= c16({ a: 1, |
  b: c17, |
  }) |
:javascript
  t6(#{c18})
:ruby
  local = c19
%p= local
/ t7
.last= c20
`,
  slim: `doctype html
p.a#b title=c1 data-a=c2.size = c3
a(href="/#{c4}"
  title=c5(1, 2)) t1 #{c6} \\#{t2}
/ t3
  = t4
- if c7
  b t5
- elsif c8
  == c9
- else
  | t6 #{c10}
- case c11
- when 1
  = c12 1,
    c13
- c14.each do |item|
  li: b *c15 = item
= c16
  p t7
javascript:
  t8(#{c17})
ruby:
  local = c18
p = local
.last = c19
<b>#{c20}</b>
`,
};

/** As the template's own text at each call's place. */
export function callsFoundIn(language: string, text = TEMPLATES[language]) {
  const file = new Sandbox({ [`a.${language}`]: text }).analysis.file(`a.${language}`);
  const names = file.facts.errorAt === null ? [] : ["a syntax error"];
  forEachDescendant(file.program, (node) => {
    if (node.kind === "call" && /^[ct]\d+$/.test(node.name)) names.push(text.slice(nameSpan(node).start, nameSpan(node).end));
  });
  return names.sort();
}
