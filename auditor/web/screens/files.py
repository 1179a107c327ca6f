"""A case's files: adding, answering questions about, removing and restoring them."""

from collections.abc import Mapping
from contextlib import suppress
from urllib.parse import unquote

from flask import Response, abort, request

from auditor.case.answers import with_answer
from auditor.case.questions import INPUTS, Choice, Question
from auditor.core.errors import InputError, Problem, SetupError
from auditor.core.text import counted, listed
from auditor.web.screens.common import case, case_routes, download, dropped, files_read, go_back, show
from auditor.web.site import Notice
from auditor.web.store.answers import answers_by_file, without_answers
from auditor.web.store.folder import Saved, changing
from auditor.web.store.uploads import add_files
from auditor.web.work.reading import FileRead, Reading

routes = case_routes("files")


@routes.get("/files")
def files() -> Response:
    """A case that cannot be read at all still lists its files, so that the one at fault can be removed."""
    folder = case().folder
    try:
        reading = files_read()
    except (InputError, SetupError) as error:
        problems = error.problems if isinstance(error, InputError) else [Problem("", "", str(error))]
        reading = Reading([FileRead(name) for name in folder.names()], list(problems), False, False, {})
    return show("files", reading=reading, answers=answers_by_file(folder), kept=folder.kept_aside(), folder=folder.path)


@routes.post("/files")
def add() -> Response:
    return go_back(added_notice(add_files(case().folder, dropped())))


def added_notice(outcomes: Mapping[str, Saved]) -> Notice:
    named = {outcome: [name for name in outcomes if outcomes[name] == outcome] for outcome in set(outcomes.values())}
    sentences = []
    if added := named.get("added"):
        sentences.append(f"Added {listed(added) if len(added) < 4 else counted(len(added), 'file')}.")
    if replaced := named.get("replaced", []):
        sentences.append(f"Replaced {listed(replaced, 6)}. The earlier version is kept aside.")
    if unchanged := named.get("unchanged"):
        sentences.append(f"Already in the case: {listed(unchanged, 6)}.")
    return Notice(" ".join(sentences), replaced=tuple(name for name in replaced if not name.lower().endswith(".toml")))


@routes.post("/answer")
def answer() -> Response:
    questions = files_read().questions.items()
    answers = [(question, choice) for token, question in questions if (choice := _choice(token, question))]
    if not answers:
        return go_back(Notice("No question that is still open was answered, so nothing was changed."))

    def edit(text: str | None) -> str | None:
        for question, choice in answers:
            text = with_answer(text, question, choice)
        return text

    case().folder.change(INPUTS, edit)
    return go_back(Notice("Saved."))


def _choice(token: str, question: Question) -> Choice | None:
    if question.typed and (typed := request.form.get(f"typed:{token}", "").strip()):
        return question.typed.choice(typed)
    choices = {str(number): choice for number, choice in enumerate(question.choices)}
    return choices.get(request.form.get(f"choice:{token}", ""))


@routes.post("/forget")
def forget() -> Response:
    name = unquote(request.form.get("file", ""))
    case().folder.change(INPUTS, lambda text: without_answers(text, name))
    return go_back(Notice(f"Your answers about {name} were taken back."))


@routes.post("/remove")
def remove() -> Response:
    """The answers about a file go with it, since a setting that names no file would stop the audit."""
    name = unquote(request.form.get("file", ""))
    with changing:
        if name not in case().folder.names():
            return go_back(Notice("That file is no longer in the case."))
        case().folder.remove(name)
        with suppress(InputError):
            case().folder.change(INPUTS, lambda text: without_answers(text, name))
    return go_back(Notice(f"{name} was removed. It is kept aside, at the foot of Files."))


@routes.post("/restore")
def restore() -> Response:
    folder = case().folder
    kept = folder.kept_at(unquote(request.form.get("kept", ""))) or abort(404)
    return go_back(Notice(f"{folder.restore(kept, beside=False)} was put back as it was."))


@routes.post("/keep-both")
def keep_both() -> Response:
    """Puts the latest earlier version of each file back, under a name of its own."""
    folder = case().folder
    names = []
    with changing:
        latest = {each.name: each for each in reversed(folder.kept_aside())}
        for name in map(unquote, request.form.getlist("file")):
            names.append(folder.restore(latest.get(name) or abort(404), beside=True))
    return go_back(Notice(f"Both are kept. The earlier one is now called {listed(names, 6)}."))


@routes.get("/original-file")
def original() -> Response:
    name = request.args.get("name", "")
    content = case().folder.read(name) if name in case().folder.names() else None
    return abort(404) if content is None else download(name.rpartition("/")[2], content)
