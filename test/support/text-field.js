// A GTK 3 window with one text field, for gjs. It takes orders on stdin and reports on stdout, a line of JSON each.
imports.gi.versions.Gtk = '3.0';
imports.gi.versions.Gdk = '3.0';
const { Gdk, GdkPixbuf, Gio, Gtk } = imports.gi;

Gtk.init(null);
const report = (news) => print(JSON.stringify(news));
const view = new Gtk.TextView();
const frame = new Gtk.Window({ child: view });
const clipboard = Gtk.Clipboard.get_default(Gdk.Display.get_default());

view.buffer.connect('changed', () => report({ text: view.buffer.text }));
frame.connect('focus-in-event', () => report({ focused: true }));
frame.connect('focus-out-event', () => report({ focused: false }));
frame.connect('key-press-event', (_, event) => report({ key: Gdk.keyval_name(event.get_keyval()[1]) }));

const ORDERS = {
  clear: () => view.buffer.set_text('', 0),
  copy: (text) => clipboard.set_text(text, -1),
  copyPicture: (side) =>
    clipboard.set_image(GdkPixbuf.Pixbuf.new(GdkPixbuf.Colorspace.RGB, false, 8, side, side)),
  look: () => report({ clipboard: clipboard.wait_for_text() ?? clipboard.wait_for_image()?.width ?? '' }),
};
const orders = new Gio.DataInputStream({ base_stream: new Gio.UnixInputStream({ fd: 0 }) });
const next = () =>
  orders.read_line_async(0, null, (_, result) => {
    const [name, value] = JSON.parse(orders.read_line_finish_utf8(result)[0]);
    ORDERS[name](value);
    next();
  });
next();
frame.maximize();
frame.show_all();
Gtk.main();
