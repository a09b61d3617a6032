/** Core method names that matter before anything is resolved. */

export const SENDERS = new Set(["send", "__send__", "public_send"]);

export const MODIFIERS = new Set([
  "private",
  "protected",
  "public",
  "module_function",
  "private_class_method",
  "public_class_method",
]);

/** They run a block or a string with another `self`. */
export const EVALUATORS = new Set([
  "class_eval",
  "module_eval",
  "class_exec",
  "module_exec",
  "instance_eval",
  "instance_exec",
  "eval",
]);

/** A body that calls none of these, and holds no definition, leaves every method table alone by itself. */
export const DEFINERS = new Set([
  ...MODIFIERS,
  "class_eval",
  "module_eval",
  "class_exec",
  "module_exec",
  "eval",
  "attr",
  "attr_reader",
  "attr_writer",
  "attr_accessor",
  "define_method",
  "define_singleton_method",
  "alias_method",
  "undef_method",
  "remove_method",
  "include",
  "prepend",
  "extend",
  "refine",
  "const_set",
  "remove_const",
  "private_constant",
  "public_constant",
  "def_delegator",
  "def_delegators",
  "delegate",
]);

// Private-use characters are letters to the grammar, and stand in no real name.
const FIRST_HOLE_MARK = 0xe000;
export const MAX_HOLES = 0x400;
const HOLE_MARK = /[\ue000-\ue3ff]/;
export const HOLE_MARKS = /([\ue000-\ue3ff])\1*/g;

export function holeMark(index: number): string {
  return String.fromCharCode(FIRST_HOLE_MARK + index);
}

export function holeIndex(mark: string): number {
  return mark.charCodeAt(0) - FIRST_HOLE_MARK;
}

export function hasHole(name: string): boolean {
  return HOLE_MARK.test(name);
}

/** They put their last argument into the receiving collection. */
export const ADDERS = new Set(["<<", "push", "append", "unshift", "prepend", "insert", "add", "add?", "[]=", "store"]);

/** Methods that, on any receiver, run their block at once and with its own `self`. */
export const ITERATORS = new Set(
  `each each_with_index each_with_object each_pair each_key each_value each_slice each_cons each_line each_char each_entry
   reverse_each map map! collect collect! flat_map filter_map select select! filter reject reject! find detect find_all
   find_index any? all? none? one? count sum inject reduce group_by partition sort_by sort_by! sort min_by max_by uniq to_h zip
   times upto downto step with_index with_object transform_values transform_keys index_by index_with delete_if keep_if
   take_while drop_while chunk_while slice_when grep grep_v gsub gsub! sub sub! scan fetch loop catch synchronize
   silence_warnings`.split(/\s+/),
);

export function words(text: string): Set<string> {
  return new Set(text.split(/\s+/));
}

/** Ruby makes these private wherever they are defined. */
export const ALWAYS_PRIVATE = words("initialize initialize_copy initialize_clone initialize_dup respond_to_missing?");

/** Files that some library evaluates on an object of its own, so that `self` in them is not `main`. */
export const EVALUATED_FILE =
  /\.(?:erb|haml|slim|jbuilder|jb|builder|rabl|rsb|arb|prawn|axlsx|ruby|ru|gemspec|gemfile|podspec)$|(?:^|\/)(?:(?:Gem|Guard|Cap|Vagrant|Brew|Fast|App|Danger|Pod|Berks|Steep|Puppet)file|Appraisals|gems\.rb)$/;

export const NEVER_RETURN = words("raise fail throw abort exit exit!");

/** `!@` and `~@` are other spellings of `!` and `~`, in a `def` and in a symbol. */
export function withoutAtSign(name: string): string {
  return name === "!@" || name === "~@" ? name.charAt(0) : name;
}

/** Its Ruby stands among other text, so that no statement can be added to it or moved. */
export const TEMPLATE_FILE = /\.(?:erb|haml|slim)$/;

export const KEYWORDS = words(
  `alias and begin break case class def defined? do else elsif end ensure false for if in module next nil not or redo rescue retry
   return self super then true undef unless until when while yield`,
);

/** The methods that change a collection in place. */
export const MUTATORS =
  /!$|^(?:<<|\[\]=|push|append|prepend|unshift|insert|concat|pop|shift|delete.*|keep_if|clear|replace|fill|store|update)$/;

/** `line_item`, for `LineItem`. An acronym stays in one piece with the word behind it. */
export function snakeCase(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, "$1_$2").toLowerCase();
}
