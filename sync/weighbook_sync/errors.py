"""The catalogue of error codes. A code never changes its meaning."""

from dataclasses import dataclass

from weighbook_factors.text import Text


@dataclass(frozen=True)
class Code:
    name: str
    status: int
    message: Text
    retryable: bool = False


CODES: dict[str, Code] = {}


def _code(name: str, status: int, en: str, zh: str, *, retryable: bool = False) -> Code:
    CODES[name] = Code(name, status, Text(en, zh), retryable)
    return CODES[name]


BAD_REQUEST = _code("bad_request", 400, "The request cannot be read.", "无法读取该请求。")
UNAUTHORIZED = _code(
    "unauthorized",
    401,
    "This credential is unknown. Enrol the phone again; its entries are kept.",
    "服务器不认识此凭证。请重新登记手机，已有记录不会丢失。",
)
REVOKED = _code(
    "revoked",
    401,
    "This phone was revoked. Enrol it again, or hand its rescue file to the office.",
    "此手机已被停用。请重新登记，或导出救援文件交给办公室。",
)
FORBIDDEN = _code("forbidden", 403, "Your role does not allow this.", "您的角色无权进行此操作。")
BAD_TOKEN = _code(
    "bad_token",
    401,
    "This API token is unknown, expired or revoked. Ask the admin for a new one.",
    "此 API 令牌无效、已过期或已吊销，请向管理员索取新令牌。",
)
OUT_OF_SCOPE = _code(
    "out_of_scope", 403, "This API token lacks the scope {scope}.", "此 API 令牌没有 {scope} 权限。"
)
NOT_FOUND = _code("not_found", 404, "There is nothing at this address.", "找不到该内容。")
BAD_ENROLMENT_CODE = _code(
    "bad_enrolment_code",
    403,
    "This code is wrong, used or expired. Ask the admin for a new one.",
    "登记码不正确、已使用或已过期，请向管理员索取新的登记码。",
)
OTHER_ENTERPRISE = _code(
    "other_enterprise",
    409,
    "This code is for {name}, not for this phone's enterprise.",
    "此登记码属于“{name}”，不是本机所在的企业。",
)
CONFLICT = _code(
    "conflict",
    409,
    "Someone else has changed this. Reload and look again.",
    "内容已被他人更改，请刷新后再看。",
)
TOO_LARGE = _code("too_large", 413, "The limit is {limit}.", "超出上限：{limit}。")
INVALID = _code("invalid", 422, "{problem}", "{problem}")
MALFORMED_CHANGE = _code("malformed_change", 422, "{problem}", "{problem}")
UNKNOWN_REFERENCE = _code(
    "unknown_reference",
    422,
    "{label}: the server has no such record. Choose it again.",
    "{label}：服务器上没有这一项，请重新选择。",
)
ID_REUSED = _code(
    "id_reused",
    409,
    "The server holds different content under this id. Save the entry again.",
    "服务器上已有编号相同而内容不同的记录，请重新保存。",
)
HASH_MISMATCH = _code(
    "hash_mismatch",
    422,
    "The photo was damaged on the way. Send it again.",
    "照片在传输中损坏，请重新发送。",
    retryable=True,
)
BAD_FILE = _code(
    "bad_file",
    422,
    "This is not a photo or PDF that can be read. Take or choose it again.",
    "这不是可读取的照片或 PDF，请重新拍摄或选择。",
)
THROTTLED = _code(
    "throttled",
    429,
    "Too many failed attempts. Wait a quarter of an hour.",
    "失败次数过多，请 15 分钟后再试。",
    retryable=True,
)
SERVER_ERROR = _code(
    "server_error",
    500,
    "The server failed, and saved nothing. Try again.",
    "服务器出错，本次操作未保存，请重试。",
    retryable=True,
)
UNAVAILABLE = _code(
    "unavailable",
    503,
    "The server cannot store anything right now, and saved nothing. Try again later.",
    "服务器暂时无法存储，本次操作未保存，请稍后重试。",
    retryable=True,
)


class Refusal(Exception):
    """A coded reason for not doing what was asked."""

    def __init__(self, code: Code, *, field: str | None = None, **values: object) -> None:
        self.code = code
        self.field = field
        self.message = code.message.format(**values)
        super().__init__(self.message.en)

    def to_json(self, language: str) -> dict[str, object]:
        return {
            "code": self.code.name,
            "message": self.message.get(language),
            "field": self.field,
            "retryable": self.code.retryable,
        }
