/** `LineItem` gives `line_item`, and `Admin::User` gives `admin/user`. */
export function underscore(name: string): string {
  return name
    .replaceAll("::", "/")
    .replace(/([A-Z]+)([A-Z][a-z])|([a-z\d])([A-Z])/g, "$1$3_$2$4")
    .toLowerCase();
}

export function camelize(name: string): string {
  return name.replaceAll("/", "::_").replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase());
}
