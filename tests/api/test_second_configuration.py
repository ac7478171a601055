import baranov


def test_a_second_configuration_is_named_only_until_one_is_chosen(tmp_path):
    stock = baranov.example("cod", tmp_path / "stock")
    text = baranov.sam(stock, intervals=False).files["model.cfg"]
    (stock / "model.cfg").write_bytes(text)
    (stock / "trial.cfg").write_bytes(text + b"# A trial\n")

    def named(settings):
        warnings = baranov.sam(stock, settings, intervals=False).warnings
        return [text for text in warnings if "trial.cfg" in text]

    assert len(named(None)) == 1
    assert named(stock / "trial.cfg") == []
