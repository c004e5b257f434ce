// The review pages' conveniences. Each page also works without them.
import "./review/form";
import "./review/keys";
import "./review/list";
import "./review/verdict";
import "./review/viewer";
