"""Writes the answers of Python's tokenizers for the tests of package tokenizer.

    python bench/peers/oracle/token_ids.py > models/tokenizer/testdata/python.json

It trains a few tiny models on CORPUS, and tries each with several pipelines.
"""

import io
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sentencepiece
from sentencepiece import sentencepiece_model_pb2
from tokenizers import AddedToken, Regex, Tokenizer, decoders, models, trainers
from tokenizers import normalizers as norm
from tokenizers import pre_tokenizers as pre
from tokenizers import processors as post

SPECIAL = ["<unk>", "<s>", "</s>", "<pad>"]
CORPUS = [
    "The cat sat on the mat, and the other cats didn't. It's their loss!!!",
    "Tokens are the pieces that a model reads: 12 of them, or 2024, or 3.5...",
    "Café crème, naïve señor; İstanbul ΟΔΟΣ 東京 と 大阪 한국 🙂 a+b=$5",
    "we'll  see   what I'M   reading\n\nthen  reading on and on aaaa",
]
TEXTS = [
    "",
    " \t\n ",
    "The cats didn't read 2024 tokens!!!!! I'M on the matting..... aaaaaaa",
    "Café cafe\u0301 İstanbul ΟΔΟΣ ﬁne Ａ\u0301 Ａ\u20dd ① a+b=$5 ٣4",
    "東京と大阪 한국 🙂👩\u200d👩\u200d👧 🇫🇷 the🙂cat",
    "  the   cat\r\n\r\n sat\u00a0on\u3000\u2003the\u200b\x00\x85\ufffd mat\v ▁a  ",
    "<s>the <mask>  cat<unk> Big Cat cats_ cats, bobcats <mask><mask>s</s> on",
    "e"
    + "\u0301\u0323" * 17
    + " 한\u034f a\u32ff\u07fd\u061d\u0890\u166d\u1885\u1734\u1cf2b",
]
PAIRS = [
    ("", ""),
    ("a", "the"),
    ("a", "the cat sat on the mat and read on and on"),
    ("the cat", "we see what the other cats are reading"),
    ("a a a a a a a a", "on on on on on on on on"),
    ("a a a a a a a a a", "on"),
]
# The cases that also run on PAIRS, with a truncation strategy, a side and a length.
LIMITS = {
    "bert": [("longest_first", "right", 10), ("only_second", "left", 14)],
    "roberta": [("longest_first", "left", 11)],
    "t5": [("longest_first", "right", 9)],
    "affixes": [("longest_first", "right", 7)],
}
LLAMA_WORDS = (
    r"(?i:'s|'t|'re|'ve|'m|'ll|'d)|[^\r\n\p{L}\p{N}]?\p{L}+|\p{N}{1,3}"
    r"| ?[^\s\p{L}\p{N}]+[\r\n]*|\s*[\r\n]+|\s+(?!\S)|\s+"
)
BEHAVIORS = [
    "removed",
    "isolated",
    "merged_with_previous",
    "merged_with_next",
    "contiguous",
]


def train(model: Any, trainer: Any, words: Any, **options: Any) -> dict[str, Any]:
    """Returns the "model" part of a tokenizer.json."""
    tokenizer = Tokenizer(model)
    tokenizer.pre_tokenizer = words
    settings = trainer(special_tokens=SPECIAL, show_progress=False, **options)
    tokenizer.train_from_iterator(CORPUS + [s.lower() for s in CORPUS], settings)
    return dict(json.loads(tokenizer.to_str())["model"])


def train_sentencepiece() -> tuple[dict[str, Any], bytes]:
    """Returns a Unigram model, and a small precompiled character map."""
    rules = "FB01\t66 69\nFF21\t41\n65 301\tE9\n2460\t31\nA0\t20\nD\t20\n200B\t\n"
    stored = io.BytesIO()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rules.tsv")
        path.write_text(rules)
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=iter(CORPUS),
            model_writer=stored,
            vocab_size=90,
            hard_vocab_limit=False,
            pad_id=3,
            normalization_rule_tsv=str(path),
            minloglevel=2,
        )
    proto = sentencepiece_model_pb2.ModelProto.FromString(stored.getvalue())
    vocab = [[piece.piece, piece.score] for piece in proto.pieces]
    model = {"type": "Unigram", "unk_id": 0, "vocab": vocab}
    return model, proto.normalizer_spec.precompiled_charsmap


def train_models(unigram: dict[str, Any]) -> dict[str, dict[str, Any]]:
    bpe = trainers.BpeTrainer
    affixes: dict[str, Any] = {
        "continuing_subword_prefix": "##",
        "end_of_word_suffix": "</w>",
    }
    # The ASCII bytes and those of Latin-1 letters have tokens, and the rest are unknown.
    byte_tokens = [f"<0x{b:02X}>" for b in range(0xC4)]
    fallback = train(
        models.BPE(unk_token="<unk>", fuse_unk=True, byte_fallback=True),
        bpe,
        pre.Metaspace(),
        vocab_size=110,
    )
    for token in byte_tokens:
        fallback["vocab"][token] = len(fallback["vocab"])
    fallback["merges"] = [" ".join(pair) for pair in fallback["merges"]]
    byte_level = train(
        models.BPE(),
        bpe,
        pre.ByteLevel(),
        vocab_size=330,
        initial_alphabet=pre.ByteLevel.alphabet(),
    )
    return {
        "wordpiece": train(
            models.WordPiece(unk_token="<unk>", max_input_chars_per_word=6),
            trainers.WordPieceTrainer,
            pre.BertPreTokenizer(),
            vocab_size=140,
        ),
        "bytes": byte_level,
        "whole words": byte_level
        | {"ignore_merges": True, "merges": byte_level["merges"][:20]},
        "affixes": train(
            models.BPE(unk_token="<unk>", **affixes),
            bpe,
            pre.Whitespace(),
            vocab_size=150,
            **affixes,
        ),
        "fallback": fallback,
        "unigram": unigram,
        "unigram fallback": unigram
        | {
            "byte_fallback": True,
            "vocab": unigram["vocab"] + [[token, 0.0] for token in byte_tokens],
        },
    }


def pipelines(charsmap: bytes) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yields the name of a case, its model, and its other parts."""
    ends = ("</s>", 2), ("<s>", 1)
    template = post.TemplateProcessing(
        single="$A </s>", pair="$B:1 </s> $A:2 </s>:2", special_tokens=[ends[0]]
    )
    spaces = {"pre_tokenizer": pre.Metaspace(), "decoder": decoders.Metaspace()}
    bert = {
        "normalizer": norm.BertNormalizer(),
        "pre_tokenizer": pre.BertPreTokenizer(),
        "post_processor": post.BertProcessing(*ends),
        "decoder": decoders.WordPiece(),
    }
    roberta = {
        "pre_tokenizer": pre.ByteLevel(add_prefix_space=False),
        "post_processor": post.RobertaProcessing(*ends),
        "decoder": decoders.ByteLevel(),
    }
    llama3 = {
        "normalizer": norm.NFC(),
        "pre_tokenizer": pre.Sequence(
            [pre.Split(Regex(LLAMA_WORDS), "isolated"), pre.ByteLevel(use_regex=False)]
        ),
        "post_processor": post.Sequence([post.ByteLevel(), template]),
    }
    llama2 = {
        "normalizer": norm.Sequence([norm.Prepend("▁"), norm.Replace(" ", "▁")]),
        "decoder": decoders.Sequence(
            [
                decoders.Replace("▁", " "),
                decoders.ByteFallback(),
                decoders.Fuse(),
                decoders.Strip(" ", 1, 0),
            ]
        ),
    }
    t5 = spaces | {
        "normalizer": norm.Sequence(
            [norm.Precompiled(charsmap), norm.Replace(Regex(" {2,}"), " ")]
        ),
        "post_processor": template,
    }
    cased = norm.BertNormalizer(lowercase=False)
    first = pre.Metaspace(prepend_scheme="first", split=False)
    suffixes = {"pre_tokenizer": pre.Whitespace(), "decoder": decoders.BPEDecoder()}
    yield "bert", "wordpiece", bert
    yield "bert cased", "wordpiece", bert | {"normalizer": cased}
    yield "roberta", "bytes", roberta
    yield "llama 3", "whole words", roberta | llama3
    yield "llama 2", "fallback", llama2
    yield "mistral", "fallback", {"pre_tokenizer": first}
    yield "affixes", "affixes", suffixes
    yield "t5", "unigram", t5
    yield "unigram fallback", "unigram fallback", spaces

    # A byte-level model loses nothing, so its ids show all that a normaliser did.
    bare = norm.Sequence([norm.NFKD(), norm.StripAccents(), norm.Lowercase()])
    for step in [
        norm.NFD(),
        norm.NFKC(),
        norm.Strip(),
        norm.Precompiled(charsmap),
        bare,
    ]:
        yield type(step).__name__, "bytes", roberta | {"normalizer": step}
    yield "byte normaliser", "bytes", {"normalizer": norm.ByteLevel()}

    # With a marker before each word, the ids show every boundary.
    splits: dict[str, Any] = {
        "WhitespaceSplit": pre.WhitespaceSplit(),
        "Punctuation": pre.Punctuation(),
        "Digits": pre.Digits(),
        "each digit": pre.Digits(individual_digits=True),
        "CharDelimiterSplit": pre.CharDelimiterSplit("a"),
        "inverted": pre.Split(Regex(r"\d+|\S\S"), "removed", invert=True),
    }
    splits |= {b: pre.Split(Regex(r"[\s!]"), b) for b in BEHAVIORS}
    for name, split in splits.items():
        marked = pre.Sequence([split, pre.Metaspace(split=False)])
        yield name, "unigram", {"pre_tokenizer": marked}


def assemble(model: dict[str, Any], parts: dict[str, Any]) -> Tokenizer:
    tokenizer = Tokenizer.from_str(json.dumps({"model": model}))
    for name, part in parts.items():
        setattr(tokenizer, name, part)
    mask = AddedToken("<mask>", lstrip=True, rstrip=True, normalized=False)
    tokenizer.add_special_tokens([*SPECIAL, mask])
    tokenizer.add_tokens(["Big", "Big Cat", AddedToken("cats", single_word=True)])
    return tokenizer


def answers(
    tokenizer: Tokenizer, model: dict[str, Any], inputs: list[Any]
) -> dict[str, Any]:
    """Returns the file without its model, and what the whole file gives when it is read."""
    file = json.loads(tokenizer.to_str())
    del file["model"]
    tokenizer = Tokenizer.from_str(json.dumps(file | {"model": model}))
    batch = tokenizer.encode_batch(inputs)
    result = {"file": file, "ids": [e.ids for e in batch]}
    if tokenizer.padding is None:
        return result | {"decoded": [tokenizer.decode(e.ids) for e in batch]}
    return result | {
        "types": [e.type_ids for e in batch],
        "mask": [e.attention_mask for e in batch],
    }


def main() -> None:
    unigram, charsmap = train_sentencepiece()
    trained = train_models(unigram)
    cases = []
    for name, model_name, parts in pipelines(charsmap):
        model = trained[model_name]
        tokenizer = assemble(model, parts)
        case = answers(tokenizer, model, TEXTS)
        cases.append({"name": name, "model": model_name} | case)
        for strategy, side, length in LIMITS.get(name, []):
            tokenizer.enable_truncation(length, strategy=strategy, direction=side)
            tokenizer.enable_padding(direction=side, pad_id=3, pad_type_id=1)
            case = answers(tokenizer, model, PAIRS)
            label = f"{name}, {strategy}, {side}"
            cases.append({"name": label, "model": model_name} | case)
    result = {"models": trained, "texts": TEXTS, "pairs": PAIRS, "cases": cases}
    text = json.dumps(result, separators=(",", ":"))
    print(text.replace('{"name":', '\n{"name":'))


if __name__ == "__main__":
    main()
